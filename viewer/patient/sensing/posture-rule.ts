import type { PhoneUse } from "../../api/schema";
import type { Reading, Vector3 } from "./motion";
import { RestTimer } from "./rest-timer.ts";
import { angleDeg, dot, zipWith } from "./vectors.ts";

/** This averages out the steps, so that the acceleration points up. */
const GRAVITY_TIME_CONSTANT_S = 0.5;
const SEAT_REFERENCE_S = 0.5;
/** A pocket tilts by 16° to 92° between sitting and walking. */
const MIN_UPRIGHT_DEG = 12;
/** A smaller tilt may be a rise that has paused halfway, so it has to last longer. */
const CLEARLY_UPRIGHT_DEG = 55;
const REST_STANDING_S = 5;
const REST_PERHAPS_STANDING_S = 12;
/** A walk there and back turns by 180°. Failed attempts to rise hardly turn at all. */
const MIN_TURN_DEG = 120;
const REST_SEATED_S = 4;
/** A phone that has slipped in the pocket, or tilts little, leaves doubt that the patient sits. */
const REST_PERHAPS_SEATED_S = 30;
const MIN_CLEAR_SEAT_DEG = 25;
const WAIT_FOR_START_S = 45;

/**
 * Decides when a recording from a trouser pocket should stop. It begins in a chair, and ends with
 * rest in the task's final posture, or at its time limit. Rest in any other posture may be a freeze
 * or a pause, and ends nothing. The posture is told from how far the phone has tilted since the start.
 */
export class PostureRule {
  private readonly task: Pick<PhoneUse, "final_posture" | "longest_s">;
  private readonly timer = new RestTimer();
  private up: Vector3 | undefined;
  private seatedUp: Vector3 = [0, 0, 0];
  /** The sum of `up` over the time spent moving out of the chair. */
  private walkingUp: Vector3 = [0, 0, 0];
  private headingDeg = 0;
  private hasLeftSeat = false;
  private hasTurned = false;

  constructor(task: PostureRule["task"]) {
    this.task = task;
  }

  /**
   * Process the phone's next reading, and return why the recording should stop, if it should.
   * `still`: the patient stayed in the chair.
   */
  stopReasonAfter(reading: Reading): "complete" | "still" | undefined {
    this.trackPosture(reading, this.timer.add(reading));
    const { elapsedS, restS } = this.timer;
    if (elapsedS < this.task.longest_s && restS < this.maxRestS()) return undefined;
    return this.hasLeftSeat || this.hasTurned || !this.up ? "complete" : "still";
  }

  private trackPosture({ accelMs2, gyroRads }: Reading, stepS: number): void {
    if (!accelMs2.every(Number.isFinite) || Math.hypot(...accelMs2) === 0) return;
    const alpha = 1 - Math.exp(-stepS / GRAVITY_TIME_CONSTANT_S);
    const up = zipWith(this.up ?? accelMs2, accelMs2, (a, b) => a + alpha * (b - a));
    if (!this.up || this.timer.elapsedS < SEAT_REFERENCE_S)
      this.seatedUp = zipWith(this.seatedUp, accelMs2, (a, b) => a + b);
    this.up = up;

    const isUpright = angleDeg(up, this.seatedUp) >= MIN_UPRIGHT_DEG;
    this.hasLeftSeat ||= isUpright;
    // The heading is held during a long rest, in which only the gyroscope's bias would change it.
    if (this.timer.restS > REST_SEATED_S) return;
    if (isUpright) this.walkingUp = zipWith(this.walkingUp, up, (a, b) => a + b * stepS);
    this.headingDeg += degrees((dot(gyroRads, up) / Math.hypot(...up)) * stepS);
    this.hasTurned ||= Math.abs(this.headingDeg) >= MIN_TURN_DEG;
  }

  private maxRestS(): number {
    if (!this.up) return Infinity;
    if (!this.hasLeftSeat) return this.hasTurned ? Infinity : WAIT_FOR_START_S;
    const tiltDeg = angleDeg(this.up, this.seatedUp);
    if (this.task.final_posture === "standing") {
      if (tiltDeg < MIN_UPRIGHT_DEG) return Infinity;
      return tiltDeg < CLEARLY_UPRIGHT_DEG ? REST_PERHAPS_STANDING_S : REST_STANDING_S;
    }
    const fromWalkingDeg = angleDeg(this.up, this.walkingUp);
    if (this.hasTurned && fromWalkingDeg >= MIN_CLEAR_SEAT_DEG && tiltDeg < fromWalkingDeg)
      return REST_SEATED_S;
    return tiltDeg < fromWalkingDeg ? REST_PERHAPS_SEATED_S : Infinity;
  }
}

function degrees(radians: number): number {
  return (radians * 180) / Math.PI;
}
