// Turns a fit's changing estimates into times that rise smoothly.

const TIME_CONSTANT_S = 1;
const MAX_SLEW = 0.5;
const MAX_LAG_S = 0.1;

/** A sample after its time on the host's clock. */
export type Timed<Sample> = [timeS: number, sample: Sample];

/** Spreads each correction over about a second, because a time once sent cannot be changed. */
export class Slew {
  private timeS = -Infinity;

  /**
   * Return the next sample's time, which is always later than the last.
   *
   * @param stepS The positive time since the last sample, by the sensor.
   * @param targetS The best estimate of this sample's time on the host's clock.
   */
  advance(stepS: number, targetS: number): number {
    const errorS = targetS - (this.timeS + stepS);
    if (errorS > MAX_LAG_S) {
      this.timeS = targetS;
    } else {
      const share = Math.min(1, stepS / TIME_CONSTANT_S);
      this.timeS += stepS + Math.max(-MAX_SLEW * stepS, share * errorS);
    }
    return this.timeS;
  }
}
