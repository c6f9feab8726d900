import type { Clip } from "./clip";

/**
 * Half the width of the moving average. Two passes keep under 5 % of any motion at 3.5 Hz or more.
 */
const HALF_WINDOW_FRAMES = 7;

/**
 * Return the clip's rotations with their high-frequency part multiplied by `factor`. The layout of
 * the array is unchanged, and the quaternions are not normalised.
 */
export function magnifyTremor({ rotationsXyzw, layout }: Clip, factor: number): Float32Array {
  if (factor === 1) return rotationsXyzw;
  const stride = 4 * layout.joints.length;
  const lowPassed = movingAverage(movingAverage(rotationsXyzw, stride), stride);
  // Small rotations are linear in a quaternion's components. The stage normalises each quaternion
  // again.
  return rotationsXyzw.map((value, index) => {
    const mean = lowPassed[index] ?? value;
    return mean + factor * (value - mean);
  });
}

function movingAverage(values: Float32Array, stride: number): Float32Array {
  return values.map((centre, index) => {
    let sum = 0;
    for (let frame = -HALF_WINDOW_FRAMES; frame <= HALF_WINDOW_FRAMES; frame++) {
      sum += values[index + frame * stride] ?? centre;
    }
    return sum / (2 * HALF_WINDOW_FRAMES + 1);
  });
}
