import { MathUtils, Vector3 } from "three";
import { FRAME_RATE_HZ } from "./clip";

// `analysis/kinetar/video/staging.py` applies the same rules to exported files.

/** Half the camera's averaging window. The window spans about two strides, so it removes sway. */
const FOLLOW_FRAMES = FRAME_RATE_HZ;
/** The avatar sits while its pelvis is less than 1 cm above its height in the rest pose. */
const MAX_SEATED_HEIGHT_M = 0.487;
/** The stool is shown for this long before and after the avatar sits on it. */
const STOOL_FRAMES = 2 * FRAME_RATE_HZ;

/** Where a moving avatar is at one moment, in world coordinates. */
export interface RootState {
  pelvisM: Vector3;
  /** The point on the floor that the camera and the light follow. */
  focusM: Vector3;
  /** The position of the pelvis when it is on the stool, or undefined if no stool is shown. */
  seatM: Vector3 | undefined;
}

/**
 * Return the avatar's place at a given time, for `AvatarStage.setPose`. The result depends only on
 * the arguments, so seeking gives the same picture as playing.
 *
 * @param pathM - The positions of the pelvis, as a flat array of frames × 3.
 * @param timeS - The time since the first frame. It is clamped to the path.
 */
export function sampleRoot(pathM: Float32Array, timeS: number): RootState {
  const last = pathM.length / 3 - 1;
  const at = (frame: number) => new Vector3().fromArray(pathM, 3 * MathUtils.clamp(frame, 0, last));
  const position = MathUtils.clamp(timeS * FRAME_RATE_HZ, 0, last);
  const before = Math.floor(position);

  // A Hann window is centred on the present, so the camera does not lag.
  const focusM = new Vector3();
  for (let frame = before - FOLLOW_FRAMES + 1; frame <= before + FOLLOW_FRAMES; frame++) {
    const weight = 1 + Math.cos((Math.PI * (frame - position)) / FOLLOW_FRAMES);
    focusM.addScaledVector(at(frame), weight / (2 * FOLLOW_FRAMES));
  }
  const seatFrame = middleOfNearestSitting(pathM, before);
  return {
    pelvisM: at(before).lerp(at(before + 1), position - before),
    focusM: focusM.setY(0),
    seatM: seatFrame === undefined ? undefined : at(seatFrame),
  };
}

/** Return the middle frame of the nearest run of seated frames, if one is within `STOOL_FRAMES`. */
function middleOfNearestSitting(pathM: Float32Array, frame: number): number | undefined {
  const isSeated = (index: number) => (pathM[3 * index + 1] ?? Infinity) < MAX_SEATED_HEIGHT_M;
  for (let distance = 0; distance <= STOOL_FRAMES; distance++) {
    const nearest = [frame - distance, frame + distance].find(isSeated);
    if (nearest === undefined) continue;
    let [first, last] = [nearest, nearest];
    while (isSeated(first - 1)) first--;
    while (isSeated(last + 1)) last++;
    return Math.floor((first + last) / 2);
  }
  return undefined;
}
