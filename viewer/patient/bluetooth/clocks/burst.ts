// The clock of a sensor that sends bursts of samples with neither a time nor a counter.

import { EnvelopeFit } from "./envelope.ts";
import { Slew, type Timed } from "./slew.ts";

const ENVELOPE = { binS: 0.25, bins: 120, offsetBins: 8, settlingS: 1, maxDrift: 0.05 };
// A burst that is this late may follow a loss. One lost burst of four samples makes it 40 ms late.
const MIN_LOSS_S = 0.03;
// A stream is steady when the lateness of this much of it stays within the spread.
const STEADY_S = 0.4;
const STEADY_SPREAD_S = 0.06;
// Fewer late bursts than this, which are late by less than the limit, do not prove a loss.
const MIN_LATE_BURSTS = 4;
const MAX_LONE_DELAY_S = 0.1;
// These limit the held samples of a stream that is never steady, and of one that is catching up.
const MAX_HOLD_S = 3;
const MAX_BACKLOG_S = 30;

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
      let leastS = Math.min(...latenessS);
      const isInDoubt = this.fit.isEmpty || leastS >= MIN_LOSS_S;
      if (isInDoubt && !isFinal && !this.canDecide(latenessS)) break;
      let lost = 0;
      if (this.fit.isEmpty) {
        const firstS = (this.held[0] as Burst<Sample>).samples.length * this.periodS;
        this.fit.add(firstS, firstS + leastS);
        leastS = 0;
      } else if (leastS <= -MIN_LOSS_S) {
        // No burst can be early, so an earlier delay was taken for a loss.
        this.fit.split();
      } else if (isInDoubt && !this.isDelayBeforeLoss(latenessS)) {
        // The radio loses whole notifications.
        const size = Math.max(...this.held.map(({ samples }) => samples.length));
        lost = size * Math.round(leastS / (size * this.truePeriodS()));
        this.fit.split();
      }
      timed.push(...this.releaseFirst(lost, leastS));
    }
    return timed;
  }

  private releaseFirst(lost: number, leastS: number): Timed<Sample>[] {
    const { samples, arrivalS } = this.held.shift() as Burst<Sample>;
    this.count += lost;
    const sentS = (this.count + samples.length) * this.periodS;
    const fittedS = this.fit.hostS(sentS);
    // A burst from a backlog says nothing about the clock.
    if (arrivalS - fittedS < MAX_LONE_DELAY_S) {
      // The burst cannot have been sent later than the bursts behind it imply.
      const delayS = Math.min(MIN_LOSS_S, leastS - lost * this.truePeriodS());
      this.fit.add(sentS, fittedS + delayS);
    }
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

  /** Return whether only a few bursts are slightly late, before others that are much later. */
  private isDelayBeforeLoss(latenessS: number[]): boolean {
    const leastS = Math.min(...latenessS);
    const similar = latenessS.filter((eachS) => eachS < leastS + STEADY_SPREAD_S).length;
    return leastS < MAX_LONE_DELAY_S && similar < Math.min(MIN_LATE_BURSTS, latenessS.length);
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
    const isSteady = heldS >= STEADY_S && spreadS < STEADY_SPREAD_S;
    const isCatchingUp = (recentS[0] as number) - (recentS.at(-1) as number) >= STEADY_SPREAD_S;
    return isSteady || heldS >= (isCatchingUp ? MAX_BACKLOG_S : MAX_HOLD_S);
  }
}
