import type { Clip } from "./clip";

/** To either side. Two such means leave under a twentieth of anything from 3.5 Hz up. */
const REACH_FRAMES = 7;

/** The clip's rotations, with each joint's quick part so many times larger. */
export function magnified({ rotationsXyzw, layout }: Clip, factor: number): Float32Array {
  if (factor === 1) return rotationsXyzw;
  const stride = 4 * layout.joints.length;
  const slow = averaged(averaged(rotationsXyzw, stride), stride);
  // Small turns are linear in a quaternion. The stage makes each a unit again.
  return rotationsXyzw.map((value, index) => {
    const mean = slow[index] ?? value;
    return mean + factor * (value - mean);
  });
}

function averaged(values: Float32Array, stride: number): Float32Array {
  return values.map((own, index) => {
    let sum = 0;
    for (let frame = -REACH_FRAMES; frame <= REACH_FRAMES; frame++) {
      sum += values[index + frame * stride] ?? own;
    }
    return sum / (2 * REACH_FRAMES + 1);
  });
}
