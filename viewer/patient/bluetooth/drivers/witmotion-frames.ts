// Splits a WitMotion sensor's byte stream into frames, and decodes them.

import type { Vector3 } from "../../sensing/motion.ts";
import { decodeCounts, type Sample } from "./base.ts";

const FRAME_BYTES = 20;
const START = 0x55;
export const SAMPLE = 0x61;
const REPLY = 0x71;
const ACCEL_MS2_PER_COUNT = (16 * 9.80665) / 32768;
const GYRO_RADS_PER_COUNT = (2000 * (Math.PI / 180)) / 32768;
const FIELD_UT_PER_COUNT = new Map<number | undefined, number>([
  [2, 0.15],
  [3, 0.013],
  [4, 0.058],
  [5, 0.098],
  [6, 1 / 150],
  [7, 0.02],
]);
const FALLBACK_UT_PER_COUNT = [0.1, 1 / 120] as const;
const EARTH_FIELD_UT = 50;
const [EMPTY_CENTIVOLTS, FULL_CENTIVOLTS] = [340, 396];

/** One sensor's receive buffer. Frames have no checksum, so only their headers delimit them. */
export class FrameParser {
  private rest = new Uint8Array();

  /** Return the frames that the notification `value` completes, skipping stray bytes. */
  push(value: DataView): DataView[] {
    const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    // A frame whose end was lost must not be completed from the next whole frames.
    const isWhole = bytes.length % FRAME_BYTES === 0 && bytes.length > 0 && mayStartFrame(bytes, 0);
    const stream = Uint8Array.from(isWhole ? bytes : [...this.rest, ...bytes]);
    const frames: DataView[] = [];
    let at = 0;
    while (at + FRAME_BYTES <= stream.length) {
      // Data can contain a header's bytes, so the next frame's header must follow.
      if (mayStartFrame(stream, at) && mayStartFrame(stream, at + FRAME_BYTES)) {
        frames.push(new DataView(stream.buffer, at, FRAME_BYTES));
        at += FRAME_BYTES;
      } else {
        at += 1;
      }
    }
    this.rest = stream.slice(at);
    return frames;
  }
}

/** Return whether the bytes at `at` are a header, as far as they have arrived. */
function mayStartFrame(stream: Uint8Array, at: number): boolean {
  return (stream[at] ?? START) === START && [SAMPLE, REPLY].includes(stream[at + 1] ?? SAMPLE);
}

/** Return the sample in a `SAMPLE` frame. The sensor's own angles are not used. */
export function decodeSample(frame: DataView): Sample {
  return {
    accelMs2: decodeCounts(frame, 2, ACCEL_MS2_PER_COUNT),
    gyroRads: decodeCounts(frame, 8, GYRO_RADS_PER_COUNT),
  };
}

/** Return the register that a `REPLY` frame answers, and the values of it and the next two. */
export function decodeReply(frame: DataView): [register: number, values: Vector3] {
  return [frame.getUint16(2, true), decodeCounts(frame, 4)];
}

/**
 * Return the scale of the magnetometer.
 *
 * @param magnetometerType The value of register 0x72, or undefined if the sensor did not answer.
 * @param counts A reading. For an unknown type, it selects whichever of the maker's two other
 * published scales gives a strength nearer to the Earth's field.
 */
export function fieldUtPerCount(magnetometerType: number | undefined, counts: Vector3): number {
  const [coarse, fine] = FALLBACK_UT_PER_COUNT;
  const isFine = Math.hypot(...counts) * Math.sqrt(coarse * fine) > EARTH_FIELD_UT;
  return FIELD_UT_PER_COUNT.get(magnetometerType) ?? (isFine ? fine : coarse);
}

/** Return a rough charge for the battery's voltage `centivolts`, linear from empty to full. */
export function batteryPct(centivolts: number): number {
  const share = (centivolts - EMPTY_CENTIVOLTS) / (FULL_CENTIVOLTS - EMPTY_CENTIVOLTS);
  return Math.max(0, Math.min(100, Math.round(100 * share)));
}
