import { MathUtils, Quaternion } from "three";

export const FRAME_RATE_HZ = 60;

/**
 * The pose at any time of a clip of frames × joints × 4 (xyzw), ready for `AvatarStage.setPose`.
 * Between frames each joint turns the short way at an even speed; beyond the ends it holds still.
 */
export function samplePose(clip: Float32Array, jointCount: number, timeS: number): Float32Array {
  const stride = jointCount * 4;
  const frameCount = clip.length / stride;
  if (!Number.isInteger(frameCount) || frameCount < 1) {
    throw new RangeError(`${clip.length} numbers are not whole frames of ${jointCount} joints.`);
  }
  const position = MathUtils.clamp(timeS * FRAME_RATE_HZ, 0, frameCount - 1);
  const before = Math.floor(position);
  const after = Math.ceil(position);

  const pose = new Float32Array(stride);
  const from = new Quaternion();
  const to = new Quaternion();
  for (let offset = 0; offset < stride; offset += 4) {
    from.fromArray(clip, before * stride + offset).normalize();
    to.fromArray(clip, after * stride + offset).normalize();
    from.slerp(to, position - before).toArray(pose, offset);
  }
  return pose;
}
