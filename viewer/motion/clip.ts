import type { Footprint, PackedAnimation, Placement, Side } from "../api/schema";

/** The joints that an animation moves, and the body segments that a sensor measured. */
export interface Layout {
  side: Side;
  joints: readonly string[];
  measured: readonly Placement[];
  /** What aligned the headings of several sensors. Only a replay says. */
  alignedBy?: PackedAnimation["aligned_by"];
  /** Sentences that say what in the movement is assumed, besides the unmeasured segments. */
  assumptions?: readonly string[];
}

/** The pose to show, given as a time within a sequence of frames. */
export interface Pose {
  layout: Layout;
  /** Local joint rotations as a flat array of frames × joints × 4. */
  rotationsXyzw: Float32Array;
  timeS: number;
  /** The pelvis's positions (frames × 3) and the present time within them, if the avatar stands. */
  root?: { pathM: Float32Array; timeS: number };
}

/** A recording's decoded animation. */
export interface Clip {
  layout: Layout;
  frameRateHz: number;
  showsTremor: boolean;
  /** Local joint rotations as a flat array of frames × joints × 4. */
  rotationsXyzw: Float32Array;
  /**
   * The task's main angle in each frame. It is NaN where samples are missing and the pose is
   * frozen.
   */
  angleDeg: Float32Array;
  /** The pelvis's positions as a flat array of frames × 3. Only a standing task has them. */
  rootM?: Float32Array;
  footprints: readonly Footprint[];
  assumedStepLengths?: PackedAnimation["assumed_step_lengths"];
}

/** Return the pose at a given time of a clip. */
export function poseAt({ layout, rotationsXyzw, rootM }: Clip, timeS: number): Pose {
  return { layout, rotationsXyzw, timeS, root: rootM && { pathM: rootM, timeS } };
}

/** Decode an animation from the API, whose arrays are base64-encoded float32. */
export function unpackClip(packed: PackedAnimation): Clip {
  // A study's replay or a cached demonstration from an earlier release has no footprints.
  const { side, joints, measured, assumptions, root_m, footprints = [] } = packed;
  return {
    layout: { side, joints, measured, alignedBy: packed.aligned_by, assumptions },
    frameRateHz: packed.frame_rate_hz,
    showsTremor: packed.shows_tremor,
    rotationsXyzw: decodeFloats(packed.rotations_xyzw),
    angleDeg: decodeFloats(packed.angle_deg),
    rootM: root_m ? decodeFloats(root_m) : undefined,
    footprints,
    assumedStepLengths: packed.assumed_step_lengths,
  };
}

function decodeFloats(base64: string): Float32Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Float32Array(bytes.buffer);
}

/** Return whether the sensors include one on a thigh or a foot, or in a trouser pocket. */
export function isLegRecording(placements: readonly Placement[]): boolean {
  return placements.some((placement) => /(thigh|foot|pocket)$/.test(placement));
}
