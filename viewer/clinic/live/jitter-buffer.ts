import type { Span } from "../../api/schema";
import type { Trace } from "../../motion/angle-chart";
import type { Frame } from "./frames";

/** How far the picture trails the newest frame, so that uneven arrival plays evenly. */
const DELAY_S = 0.2;
/** Further behind than this, as after a burst, the picture jumps ahead. */
const MAX_DELAY_S = 0.8;
/** Waiting longer than this for the next frame counts as missing data. */
const PATIENCE_S = 0.15;
export const HISTORY_S = 10;

export interface History {
  within: Span;
  trace: Trace;
  gaps: Span[];
}

/** Takes frames as they arrive, and gives them out by the clock. */
export class JitterBuffer {
  private readonly frames = new Map<number, Frame>();
  private first = 0;
  private newest = Infinity;
  /** In frames, with a fraction. */
  private position = 0;
  private waitedS = 0;

  constructor(private readonly frameRateHz: number) {}

  push(frame: Frame): void {
    // Numbers rise within one socket, but may start again on the next.
    if (frame.number <= this.newest) {
      this.frames.clear();
      this.first = frame.number;
      this.position = frame.number - DELAY_S * this.frameRateHz;
    }
    this.frames.set(frame.number, frame);
    this.newest = frame.number;

    const oldestNeeded = frame.number - (HISTORY_S + MAX_DELAY_S) * this.frameRateHz;
    for (const number of this.frames.keys()) {
      if (number >= oldestNeeded) break;
      this.frames.delete(number);
    }
  }

  advance(elapsedS: number): void {
    const due = this.position + elapsedS * this.frameRateHz;
    const delayS = (this.newest - due) / this.frameRateHz;
    this.waitedS = delayS < 0 ? this.waitedS - delayS : 0;
    this.position =
      delayS > MAX_DELAY_S ? this.newest - DELAY_S * this.frameRateHz : Math.min(due, this.newest);
  }

  /** The number of the frame that is due. */
  get due(): number {
    return Math.max(Math.floor(this.position), this.first);
  }

  /** The frame that is due, unless it was dropped on the way. */
  get frame(): Frame | undefined {
    return this.frames.get(this.due);
  }

  get missing(): boolean {
    return this.waitedS > PATIENCE_S || this.angleDeg(this.due) === null;
  }

  /** The last seconds up to the frame that is due. */
  history(): History {
    const { due, frameRateHz } = this;
    const count = HISTORY_S * frameRateHz;
    const start = Math.max(due - count, this.first);
    const trace: Trace = { timesS: [], anglesDeg: [] };
    const gaps: Span[] = [];
    for (let number = start; number <= start + count; number++) {
      const timeS = number / frameRateHz;
      const angleDeg = number <= due ? this.angleDeg(number) : null;
      trace.timesS.push(timeS);
      trace.anglesDeg.push(angleDeg);
      if (angleDeg !== null || number > due) continue;
      const end_s = (number + 1) / frameRateHz;
      const open = gaps.at(-1);
      if (open?.end_s === timeS) open.end_s = end_s;
      else gaps.push({ start_s: timeS, end_s });
    }
    const start_s = start / frameRateHz;
    return { within: { start_s, end_s: start_s + HISTORY_S }, trace, gaps };
  }

  private angleDeg(number: number): number | null {
    const angleDeg = this.frames.get(number)?.angleDeg ?? NaN;
    return Number.isNaN(angleDeg) ? null : angleDeg;
  }
}
