import type { PhoneUse } from "../../api/schema";
import type { Reading } from "./motion";
import { RestTimer } from "./rest-timer.ts";

const REST_AFTER_ALL_CYCLES_S = 3;
/**
 * This is much longer than a freeze that affects the score, because stopping during a freeze would
 * hide it.
 */
const REST_BEFORE_ALL_CYCLES_S = 10;
const WAIT_FOR_START_S = 20;

/**
 * Decides when a recording should stop: at the task's time limit, or when the movement has paused
 * for long enough. Its rough count of cycles is used for nothing else; the server does the
 * measuring.
 */
export class StopRule {
  private readonly timer = new RestTimer();

  constructor(private readonly task: Pick<PhoneUse, "cycles" | "longest_s">) {}

  /**
   * Process one sensor's next reading, and return why the recording should stop, if it should.
   * `still`: the task calls for repeated movement, and none was detected.
   */
  stopReasonAfter(reading: Reading): "complete" | "still" | undefined {
    this.timer.add(reading);
    const { elapsedS, restS, hasMoved } = this.timer;
    if (elapsedS < this.task.longest_s && restS < this.maxRestS()) return undefined;
    return this.task.cycles !== null && !hasMoved ? "still" : "complete";
  }

  private maxRestS(): number {
    const { cycles } = this.task;
    if (cycles === null) return Infinity;
    if (!this.timer.hasMoved) return WAIT_FOR_START_S;
    return this.timer.reversals >= 2 * cycles - 1
      ? REST_AFTER_ALL_CYCLES_S
      : REST_BEFORE_ALL_CYCLES_S;
  }
}
