import type { Layout } from "../../motion/clip";

const HEADER_BYTES = 8;

/** One pose of a live stream. `number` counts frames at the stream's frame rate. */
export interface Frame {
  number: number;
  layout: Layout;
  /** NaN if samples are missing and the pose is frozen. */
  angleDeg: number;
  rotationsXyzw: Float32Array;
  /** The position of the pelvis. Only a standing task has one. */
  rootM?: Float32Array;
}

/** Decode a binary message of the live socket into frames; see "Watching" in docs/protocol.md. */
export function decodeFrames(message: ArrayBuffer, layout: Layout): Frame[] {
  const header = new DataView(message);
  const first = header.getUint32(0, true);
  const count = header.getUint16(4, true);
  const stride = 4 * header.getUint16(6, true);
  const anglesDeg = new Float32Array(message, HEADER_BYTES, count);
  const rotations = new Float32Array(message, HEADER_BYTES + anglesDeg.byteLength, count * stride);
  const roots = new Float32Array(message, rotations.byteOffset + rotations.byteLength);
  return Array.from(anglesDeg, (angleDeg, index) => ({
    number: first + index,
    layout,
    angleDeg,
    rotationsXyzw: rotations.subarray(index * stride, (index + 1) * stride),
    rootM: roots.length ? roots.subarray(3 * index, 3 * index + 3) : undefined,
  }));
}
