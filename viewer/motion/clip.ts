import type { PackedAnimation, Placement, Side } from "../api/schema";

/** Which joints move, and which of them a sensor drives. */
export interface Layout {
  side: Side;
  joints: readonly string[];
  measured: readonly Placement[];
}

/** What the avatar shows: a moment within some frames of rotations. */
export interface Pose {
  layout: Layout;
  /** Frames × joints × 4. */
  rotationsXyzw: Float32Array;
  timeS: number;
}

export interface Clip {
  layout: Layout;
  frameRateHz: number;
  showsTremor: boolean;
  /** Frames × joints × 4. */
  rotationsXyzw: Float32Array;
  /** NaN where samples are missing and the pose is held. */
  angleDeg: Float32Array;
}

export function unpackClip(packed: PackedAnimation): Clip {
  const { side, joints, measured } = packed;
  return {
    layout: { side, joints, measured },
    frameRateHz: packed.frame_rate_hz,
    showsTremor: packed.shows_tremor,
    rotationsXyzw: decodeFloats(packed.rotations_xyzw),
    angleDeg: decodeFloats(packed.angle_deg),
  };
}

function decodeFloats(base64: string): Float32Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Float32Array(bytes.buffer);
}

export function isOfLeg(placements: readonly Placement[]): boolean {
  return placements.some((placement) => placement === "thigh" || placement === "foot");
}
