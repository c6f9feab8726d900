import type { Span } from "../../api/schema";
import type { Trace } from "../../motion/angle-chart";
import type { Pose } from "../../motion/clip";
import type { Frame } from "./frames";

/**
 * How far playback lags behind the newest frame, so that frames that arrive unevenly play smoothly.
 */
const DELAY_S = 0.2;
/** If playback lags more than this, as after a burst of frames, it skips ahead. */
const MAX_DELAY_S = 0.8;
/** If the buffer has been empty for longer than this, the data counts as missing. */
const MAX_UNDERRUN_S = 0.15;
/** How much of the pelvis's past the stage needs, to place the camera and the stool. */
const ROOT_HISTORY_S = 4;
/** The length of the live angle chart. */
export const HISTORY_S = 10;

/** The recent angles of a live stream, and the spans in which data was missing. */
export interface AngleHistory {
  visibleSpan: Span;
  trace: Trace;
  gaps: Span[];
}

/** Buffers frames that arrive unevenly, and releases them at a steady rate. */
export class JitterBuffer {
  private readonly frames = new Map<number, Frame>();
  private first = 0;
  private newest = Infinity;
  /** The playback position as a fractional frame number. */
  private position = 0;
  private underrunS = 0;

  constructor(private readonly frameRateHz: number) {}

  /** Add a frame, and discard those too old for the chart. */
  push(frame: Frame): void {
    // Frame numbers increase within one connection, but may restart after a reconnect.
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

  /** Move the playback position on by the real time that has elapsed. */
  advance(elapsedS: number): void {
    const due = this.position + elapsedS * this.frameRateHz;
    const delayS = (this.newest - due) / this.frameRateHz;
    this.underrunS = delayS < 0 ? this.underrunS - delayS : 0;
    this.position =
      delayS > MAX_DELAY_S ? this.newest - DELAY_S * this.frameRateHz : Math.min(due, this.newest);
  }

  /** The number of the frame to show now. */
  get due(): number {
    return Math.max(Math.floor(this.position), this.first);
  }

  /** The frame to show now, or undefined if it was dropped in transit. */
  get frame(): Frame | undefined {
    return this.frames.get(this.due);
  }

  /** Return the pelvis's recent positions up to the current frame, if the stream has them. */
  root(): Pose["root"] {
    if (!this.frame?.rootM) return undefined;
    const values: number[] = [];
    for (let number = this.due - ROOT_HISTORY_S * this.frameRateHz; number <= this.due; number++) {
      values.push(...(this.frames.get(number)?.rootM ?? []));
    }
    return { pathM: Float32Array.from(values), timeS: (values.length / 3 - 1) / this.frameRateHz };
  }

  /** True if the buffer has run empty, or the current frame was dropped or has no samples. */
  get missing(): boolean {
    return this.underrunS > MAX_UNDERRUN_S || this.angleDeg(this.due) === null;
  }

  /** Return the angles of the last `HISTORY_S` seconds, up to the current frame. */
  history(): AngleHistory {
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
      const lastGap = gaps.at(-1);
      if (lastGap?.end_s === timeS) lastGap.end_s = end_s;
      else gaps.push({ start_s: timeS, end_s });
    }
    const start_s = start / frameRateHz;
    return { visibleSpan: { start_s, end_s: start_s + HISTORY_S }, trace, gaps };
  }

  private angleDeg(number: number): number | null {
    const angleDeg = this.frames.get(number)?.angleDeg ?? NaN;
    return Number.isNaN(angleDeg) ? null : angleDeg;
  }
}
