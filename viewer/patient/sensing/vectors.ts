import type { Vector3 } from "./motion";

/** Return the vector whose component on each axis is given by `component`. */
export function fromAxes(component: (axis: 0 | 1 | 2) => number): Vector3 {
  return [component(0), component(1), component(2)];
}

/** Return the dot product of two vectors. */
export function dot(a: Vector3, b: Vector3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** Return the mean of some vectors. */
export function mean(vectors: Vector3[]): Vector3 {
  return fromAxes((axis) => vectors.reduce((sum, each) => sum + each[axis], 0) / vectors.length);
}

/** Return the angle between two vectors, or NaN if one is zero. */
export function angleDeg(a: Vector3, b: Vector3): number {
  const cosine = dot(a, b) / (Math.hypot(...a) * Math.hypot(...b));
  return (Math.acos(Math.max(-1, Math.min(1, cosine))) * 180) / Math.PI;
}

/** Return `v` rotated by a rotation vector, with Rodrigues' formula. */
export function rotate(v: Vector3, rotationRad: Vector3): Vector3 {
  const angle = Math.hypot(...rotationRad);
  if (angle === 0) return v;
  const k = fromAxes((axis) => rotationRad[axis] / angle);
  const cross: Vector3 = [
    k[1] * v[2] - k[2] * v[1],
    k[2] * v[0] - k[0] * v[2],
    k[0] * v[1] - k[1] * v[0],
  ];
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return fromAxes((axis) => v[axis] * cos + cross[axis] * sin + k[axis] * dot(k, v) * (1 - cos));
}

/** Return the vector that `operation` makes of each pair of components. */
export function zipWith(
  a: Vector3,
  b: Vector3,
  operation: (a: number, b: number) => number,
): Vector3 {
  return fromAxes((axis) => operation(a[axis], b[axis]));
}
