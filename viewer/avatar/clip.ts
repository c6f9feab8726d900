import { MathUtils, Quaternion } from "three";

/** The frame rate of every animation clip. */
export const FRAME_RATE_HZ = 60;

/**
 * Return the pose at a given time of a clip, for `AvatarStage.setPose`. Rotations between frames
 * are interpolated by slerp. Times outside the clip give its first or last frame.
 *
 * @param clip - Quaternions (xyzw) as a flat array of frames × joints × 4.
 * @param jointCount - The number of joints in each frame.
 * @param timeS - The time since the first frame.
 * @throws RangeError if `clip` is empty or does not hold a whole number of frames.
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
