// The clock of a sensor that sends a 32-bit microsecond counter with each sample.

import { EnvelopeFit } from "./envelope.ts";
import { Slew, type Timed } from "./slew.ts";

const ENVELOPE = { binS: 1, bins: 120, offsetBins: 30, settlingS: 20, maxDrift: 500e-6 };
const WARM_UP_S = 0.3;
const MAX_DISAGREEMENT_S = 2;
const MAX_BACKLOG_S = 10;

/**
 * Unwraps the counter and maps it to the host's clock. Lost samples leave a gap by themselves. Only
 * the first `WARM_UP_S` of samples are held back, until the fit has seen a fast packet.
 */
export class CounterClock<Sample> {
  private readonly periodS: number;
  private readonly slew = new Slew();
  private fit = new EnvelopeFit(ENVELOPE);
  private counterUs: number | undefined;
  private sensorS = 0;
  private lateSinceS = Infinity;
  private readonly held: [sensorS: number, stepS: number, sample: Sample][] = [];

  /** @param rateHz The sensor's nominal sample rate. */
  constructor(rateHz: number) {
    this.periodS = 1 / rateHz;
  }

  /**
   * Take one sample, and return those whose times are now known.
   *
   * @param sample Any value, which is handed back.
   * @param counterUs The sensor's counter.
   * @param arrivalS When the sample reached the host.
   */
  push(sample: Sample, counterUs: number, arrivalS: number): Timed<Sample>[] {
    if (counterUs === this.counterUs) return [];
    let stepS = this.periodS;
    if (this.counterUs !== undefined) stepS = ((counterUs - this.counterUs) >>> 0) / 1e6;
    this.counterUs = counterUs;
    this.sensorS += stepS;

    let timed: Timed<Sample>[] = [];
    let latenessS = arrivalS - this.fit.hostS(this.sensorS);
    // A counter that restarts seems to leap ahead, or to stay behind for longer than a backlog.
    const isBehind = arrivalS - this.lateSinceS > MAX_BACKLOG_S;
    if (this.fit.isEmpty || latenessS < -MAX_DISAGREEMENT_S || isBehind) {
      timed = this.flush();
      this.fit = new EnvelopeFit(ENVELOPE);
      [this.sensorS, stepS, latenessS] = [0, this.periodS, 0];
    }
    if (latenessS <= MAX_DISAGREEMENT_S) {
      this.lateSinceS = Infinity;
      this.fit.add(this.sensorS, arrivalS);
    } else {
      this.lateSinceS = Math.min(this.lateSinceS, arrivalS);
    }
    this.held.push([this.sensorS, stepS, sample]);
    return this.sensorS >= WARM_UP_S ? [...timed, ...this.flush()] : timed;
  }

  /** Return the samples that are held back. */
  flush(): Timed<Sample>[] {
    return this.held
      .splice(0)
      .map(([sensorS, stepS, sample]) => [
        this.slew.advance(stepS, this.fit.hostS(sensorS)),
        sample,
      ]);
  }
}
