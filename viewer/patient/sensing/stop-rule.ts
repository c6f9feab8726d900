import type { PhoneUse } from "../../api/schema";
import type { Reading, Vector3 } from "./motion";

/**
 * Two first-order low-pass stages with this time constant keep a fifth of a 5 Hz tremor, and nearly
 * all of a slow movement.
 */
const LOW_PASS_TIME_CONSTANT_S = 0.065;
const MIN_MOVE_RAD = (10 * Math.PI) / 180;
const REST_AFTER_ALL_CYCLES_S = 3;
/**
 * This is much longer than a freeze that affects the score, because stopping during a freeze would
 * hide it.
 */
const REST_BEFORE_ALL_CYCLES_S = 10;
const WAIT_FOR_START_S = 20;
/** The limb may have moved during a longer gap in the samples, so the rest is timed anew after it. */
const GAP_S = 0.5;

/**
 * Decides when a recording should stop: at the task's time limit, or when the movement has paused
 * for long enough. Its rough count of cycles is used for nothing else; the server does the
 * measuring.
 */
export class StopRule {
  private rotationRad: Vector3 = [0, 0, 0];
  private firstStageRad: Vector3 = [0, 0, 0];
  private filteredRad: Vector3 = [0, 0, 0];
  private lastMoveRad: Vector3 = [0, 0, 0];
  private direction: Vector3 | undefined;
  private reversals = 0;
  private elapsedS = 0;
  private restS = 0;
  private previousS: number | undefined;

  constructor(private readonly task: Pick<PhoneUse, "cycles" | "longest_s">) {}

  /**
   * Process one sensor's next reading, and return why the recording should stop, if it should.
   * `still`: the task calls for repeated movement, and none was detected.
   */
  stopReasonAfter({ timeS, gyroRads }: Reading): "complete" | "still" | undefined {
    const stepS = timeS - (this.previousS ?? timeS);
    if (stepS < 0) return undefined;
    this.previousS = timeS;
    this.elapsedS += stepS;
    if (stepS > GAP_S) this.restS = 0;
    this.trackMovement(gyroRads, Math.min(stepS, 0.1));
    if (this.elapsedS < this.task.longest_s && this.restS < this.maxRestS()) return undefined;
    return this.task.cycles !== null && !this.direction ? "still" : "complete";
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
    if (this.direction && cosineSimilarity(move, this.direction) < -0.5) this.reversals++;
    [this.direction, this.lastMoveRad, this.restS] = [move, this.filteredRad, 0];
  }

  private maxRestS(): number {
    const { cycles } = this.task;
    if (cycles === null) return Infinity;
    if (!this.direction) return WAIT_FOR_START_S;
    return this.reversals >= 2 * cycles - 1 ? REST_AFTER_ALL_CYCLES_S : REST_BEFORE_ALL_CYCLES_S;
  }
}

function zipWith(a: Vector3, b: Vector3, operation: (a: number, b: number) => number): Vector3 {
  return [operation(a[0], b[0]), operation(a[1], b[1]), operation(a[2], b[2])];
}

function cosineSimilarity(a: Vector3, b: Vector3): number {
  return (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) / (Math.hypot(...a) * Math.hypot(...b));
}
