import type { Reading, Vector3 } from "./motion";
import { angleDeg, zipWith } from "./vectors.ts";

/**
 * Two first-order low-pass stages with this time constant keep a fifth of a 5 Hz tremor, and nearly
 * all of a slow movement.
 */
const LOW_PASS_TIME_CONSTANT_S = 0.065;
const MIN_MOVE_RAD = (10 * Math.PI) / 180;
/** The limb may have moved during a longer gap in the samples, so the rest is timed anew after it. */
const GAP_S = 0.5;
const MAX_STEP_S = 0.1;

/** Times how long a sensor has been at rest. A tremor counts as rest. */
export class RestTimer {
  elapsedS = 0;
  restS = 0;
  /** How often the movement has changed its direction. */
  reversals = 0;
  private rotationRad: Vector3 = [0, 0, 0];
  private firstStageRad: Vector3 = [0, 0, 0];
  private filteredRad: Vector3 = [0, 0, 0];
  private lastMoveRad: Vector3 = [0, 0, 0];
  private direction: Vector3 | undefined;
  private previousS: number | undefined;

  get hasMoved(): boolean {
    return this.direction !== undefined;
  }

  /** Process the next reading, and return the time that it stands for, which excludes any gap. */
  add({ timeS, gyroRads }: Reading): number {
    const sinceS = timeS - (this.previousS ?? timeS);
    if (sinceS < 0) return 0;
    this.previousS = timeS;
    this.elapsedS += sinceS;
    if (sinceS > GAP_S) this.restS = 0;
    const stepS = Math.min(sinceS, MAX_STEP_S);
    this.trackMovement(gyroRads, stepS);
    return stepS;
  }

  private trackMovement(gyroRads: Vector3, stepS: number): void {
    const alpha = 1 - Math.exp(-stepS / LOW_PASS_TIME_CONSTANT_S);
    this.rotationRad = zipWith(this.rotationRad, gyroRads, (angle, rate) => angle + rate * stepS);
    this.firstStageRad = zipWith(
      this.firstStageRad,
      this.rotationRad,
      (a, b) => a + alpha * (b - a),
    );
    this.filteredRad = zipWith(this.filteredRad, this.firstStageRad, (a, b) => a + alpha * (b - a));

    const move = zipWith(this.filteredRad, this.lastMoveRad, (a, b) => a - b);
    this.restS += stepS;
    if (Math.hypot(...move) < MIN_MOVE_RAD) return;
    if (this.direction && angleDeg(move, this.direction) > 120) this.reversals++;
    [this.direction, this.lastMoveRad, this.restS] = [move, this.filteredRad, 0];
  }
}
