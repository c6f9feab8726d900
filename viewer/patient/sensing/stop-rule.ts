import type { PhoneUse } from "../../api/schema";
import type { Reading, Triple } from "./motion";

/** Two stages of this leave a fifth of a tremor at 5 Hz, and nearly all of a slow stroke. */
const SMOOTHING_S = 0.065;
const LEAST_MOVE_RAD = (10 * Math.PI) / 180;
const REST_AFTER_ALL_CYCLES_S = 3;
/** Well beyond the freeze that counts for a score: stopping in one would hide it. */
const REST_BEFORE_ALL_CYCLES_S = 10;
const WAIT_FOR_START_S = 20;

/** Says when a take is over. It only decides that; the server does the measuring. */
export class StopRule {
  private turnRad: Triple = [0, 0, 0];
  private stageRad: Triple = [0, 0, 0];
  private smoothRad: Triple = [0, 0, 0];
  private anchorRad: Triple = [0, 0, 0];
  private direction: Triple | undefined;
  private reversals = 0;
  private elapsedS = 0;
  private restS = 0;
  private previousS: number | undefined;

  constructor(private readonly task: Pick<PhoneUse, "cycles" | "longest_s">) {}

  /** Whether a task of movement has seen none. */
  get lacksMovement(): boolean {
    return this.task.cycles !== null && !this.direction;
  }

  isOverAfter({ timeS, gyroRads }: Reading): boolean {
    const stepS = timeS - (this.previousS ?? timeS);
    this.previousS = timeS;
    this.elapsedS += stepS;
    this.follow(gyroRads, Math.min(stepS, 0.1));
    return this.elapsedS >= this.task.longest_s || this.restS >= this.patienceS();
  }

  private follow(gyroRads: Triple, stepS: number): void {
    const share = 1 - Math.exp(-stepS / SMOOTHING_S);
    this.turnRad = combine(this.turnRad, gyroRads, (turn, rate) => turn + rate * stepS);
    this.stageRad = combine(this.stageRad, this.turnRad, (a, b) => a + share * (b - a));
    this.smoothRad = combine(this.smoothRad, this.stageRad, (a, b) => a + share * (b - a));

    const move = combine(this.smoothRad, this.anchorRad, (a, b) => a - b);
    this.restS += stepS;
    if (Math.hypot(...move) < LEAST_MOVE_RAD) return;
    if (this.direction && cosine(move, this.direction) < -0.5) this.reversals++;
    [this.direction, this.anchorRad, this.restS] = [move, this.smoothRad, 0];
  }

  private patienceS(): number {
    const { cycles } = this.task;
    if (cycles === null) return Infinity;
    if (!this.direction) return WAIT_FOR_START_S;
    return this.reversals >= 2 * cycles - 1 ? REST_AFTER_ALL_CYCLES_S : REST_BEFORE_ALL_CYCLES_S;
  }
}

function combine(a: Triple, b: Triple, each: (a: number, b: number) => number): Triple {
  return [each(a[0], b[0]), each(a[1], b[1]), each(a[2], b[2])];
}

function cosine(a: Triple, b: Triple): number {
  return (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) / (Math.hypot(...a) * Math.hypot(...b));
}
