// The clock of a sensor that sends bursts of samples with neither a time nor a counter.

import { EnvelopeFit } from "./envelope.ts";
import { Slew, type Timed } from "./slew.ts";

const ENVELOPE = { binS: 0.25, bins: 120, settlingS: 1, maxDrift: 0.05 };
const MIN_LOSS_S = 0.025;
const STEADY_S = 0.4;
const STEADY_SPREAD_S = 0.06;
const MAX_HOLD_S = 3;

interface Burst<Sample> {
  samples: Sample[];
  arrivalS: number;
}

/**
 * Counts samples, fits their true rate, and leaves a gap where some were lost.
 *
 * After a delay the following bursts catch up with the fitted line. After a loss they all stay late
 * by the lost time. A late burst is therefore held back until one of the two shows.
 */
export class BurstClock<Sample> {
  private readonly periodS: number;
  private readonly slew = new Slew();
  private readonly fit = new EnvelopeFit(ENVELOPE);
  /** This counts the released samples and the lost ones. */
  private count = 0;
  private readonly held: Burst<Sample>[] = [];

  /** @param rateHz The expected sample rate, from which the fit starts. */
  constructor(rateHz: number) {
    this.periodS = 1 / rateHz;
  }

  /**
   * Take one burst, and return the samples whose times are now known.
   *
   * @param samples The values of one notification, which are handed back.
   * @param arrivalS When the notification reached the host.
   */
  push(samples: Sample[], arrivalS: number): Timed<Sample>[] {
    if (samples.length > 0) this.held.push({ samples, arrivalS });
    return this.release(false);
  }

  /** Return the samples that are held back, each after its most likely time. */
  flush(): Timed<Sample>[] {
    return this.release(true);
  }

  private release(isFinal: boolean): Timed<Sample>[] {
    const timed: Timed<Sample>[] = [];
    while (this.held.length > 0) {
      const latenessS = this.latenessS();
      const leastS = Math.min(...latenessS);
      const isInDoubt = this.fit.isEmpty || leastS >= MIN_LOSS_S;
      if (isInDoubt && !isFinal && !this.canDecide(latenessS)) break;
      let lost = 0;
      if (this.fit.isEmpty || leastS <= -MIN_LOSS_S) {
        // No burst can be early, so the line itself is late.
        this.fit.shift(leastS);
      } else if (isInDoubt) {
        // The radio loses whole notifications.
        const size = Math.max(...this.held.map(({ samples }) => samples.length));
        lost = size * Math.round(leastS / (size * this.truePeriodS()));
      }
      timed.push(...this.releaseFirst(lost));
    }
    return timed;
  }

  private releaseFirst(lost: number): Timed<Sample>[] {
    const { samples, arrivalS } = this.held.shift() as Burst<Sample>;
    this.count += lost;
    const sentS = (this.count + samples.length) * this.periodS;
    // A backlog says nothing about the rate, so its delay is capped.
    this.fit.add(sentS, Math.min(arrivalS, this.fit.hostS(sentS) + MIN_LOSS_S));
    return samples.map((sample, index) => {
      this.count += 1;
      const stepS = (index === 0 ? 1 + lost : 1) * this.truePeriodS();
      return [this.slew.advance(stepS, this.fit.hostS(this.count * this.periodS)), sample];
    });
  }

  private truePeriodS(): number {
    return this.periodS * (1 + this.fit.drift);
  }

  /** Return how long after the fitted line each held burst arrived, if none was lost. */
  private latenessS(): number[] {
    let { count } = this;
    return this.held.map(({ samples, arrivalS }) => {
      count += samples.length;
      return arrivalS - this.fit.hostS(count * this.periodS);
    });
  }

  /** Return whether the newest bursts have stopped catching up, or too many are held. */
  private canDecide(latenessS: number[]): boolean {
    let [heldS, recent] = [0, 0];
    for (const { samples } of [...this.held].reverse()) {
      if (heldS < STEADY_S) recent += 1;
      heldS += samples.length * this.periodS;
    }
    const recentS = latenessS.slice(-recent);
    const spreadS = Math.max(...recentS) - Math.min(...recentS);
    return (heldS >= STEADY_S && spreadS < STEADY_SPREAD_S) || heldS >= MAX_HOLD_S;
  }
}
