import { Box3, MathUtils, Matrix4, Object3D, type PerspectiveCamera, Vector3 } from "three";
import { type Angle, OUTWARD, type Side, type View } from "./types";

type Point = [x: number, y: number, z: number];

interface Shot {
  /** From straight ahead of the avatar towards its active side. */
  azimuthDeg: number;
  /** High enough to look into an upturned palm. */
  elevationDeg: number;
  /** What must stay in the picture, for the left side. */
  keepInViewM: Point[];
}

// The shots hold all usual postures of the arm, because a camera that followed it would hide movement.
const ARM_REACH_M: Point[] = [
  [0.17, 0.98, -0.02], // shoulder
  [0.24, 0.61, -0.03], // hanging elbow
  [0.17, 0.52, 0.45], // fingertips on the knee
  [0.1, 1.02, 0.73], // fingertips of the level arm, from thumb up
  [0.26, 0.85, 0.73], // to little finger down
  [0.17, 1.15, 0.34], // fingertips of an upright forearm
];

const SHOTS: Record<Exclude<View, "grip">, Shot> = {
  body: {
    azimuthDeg: 46,
    elevationDeg: 24,
    keepInViewM: [
      ...ARM_REACH_M,
      [0, 1.29, 0.02], // crown
      [-0.24, 0.92, 0], // far shoulder
      [0.22, 0, 0.6], // toes
      [-0.2, 0, 0.6],
      [0.18, 0, -0.15], // stool
    ],
  },
  "upper-body": {
    azimuthDeg: 54,
    elevationDeg: 14,
    keepInViewM: [...ARM_REACH_M, [0, 1.29, 0.02], [-0.24, 0.92, 0], [0.17, 0.44, 0.45]],
  },
  arm: { azimuthDeg: 55, elevationDeg: 36, keepInViewM: ARM_REACH_M },
  // From the thumb's side, where no finger hides the pinch. The points are from the wrist.
  hand: {
    azimuthDeg: -62,
    elevationDeg: 4,
    keepInViewM: [
      [-0.08, 0.17, 0.1],
      [0.08, -0.07, 0.2],
      [0, -0.08, -0.06],
    ],
  },
  legs: {
    azimuthDeg: 72,
    elevationDeg: 10,
    keepInViewM: [
      [0.2, 0.75, 0.42], // a raised knee
      [0.2, 0.6, -0.1], // hip
      [0.22, 0, 0.62], // toes
      [-0.2, 0, 0.62],
      [0.18, 0, -0.15], // stool
    ],
  },
};

const ANGLES: Record<Angle, Partial<Shot>> = {
  oblique: {},
  front: { azimuthDeg: 0, elevationDeg: 10 },
  side: { azimuthDeg: 90, elevationDeg: 6 },
  above: { azimuthDeg: 90, elevationDeg: 80 },
};

const MARGIN = 1.05;

export function direction(side: Side, azimuthDeg: number, elevationDeg: number): Vector3 {
  const fromZenith = MathUtils.degToRad(90 - elevationDeg);
  const azimuth = MathUtils.degToRad(azimuthDeg) * OUTWARD[side];
  return new Vector3().setFromSphericalCoords(1, fromZenith, azimuth);
}

/** The nearest camera position from which a view fits the picture, and the point to look at. */
export function frame(
  view: keyof typeof SHOTS,
  angle: Angle,
  side: Side,
  { fov, aspect }: PerspectiveCamera,
  wristM: Point,
) {
  const { azimuthDeg, elevationDeg, keepInViewM } = { ...SHOTS[view], ...ANGLES[angle] };
  const backwards = direction(side, azimuthDeg, elevationDeg);
  const toWorld = new Matrix4().lookAt(backwards, new Vector3(), Object3D.DEFAULT_UP);
  const toCamera = toWorld.clone().invert();
  const origin = view === "hand" ? new Vector3(...wristM) : new Vector3();
  const points = keepInViewM.map(([x, y, z]) =>
    new Vector3(x * OUTWARD[side], y, z).add(origin).applyMatrix4(toCamera),
  );

  const slopeY = Math.tan(MathUtils.degToRad(fov / 2)) / MARGIN;
  const across = fit(points, "x", slopeY * aspect);
  const upright = fit(points, "y", slopeY);
  const depth = new Box3().setFromPoints(points).getCenter(new Vector3()).z;
  const eye = new Vector3(across.centre, upright.centre, Math.max(across.depth, upright.depth));
  return {
    target: eye.clone().setZ(depth).applyMatrix4(toWorld),
    position: eye.applyMatrix4(toWorld),
  };
}

/** Looks at a phone's screen from nearby, much as the person who holds it does. */
export function frameGrip(phone: Object3D, side: Side, { aspect }: PerspectiveCamera) {
  phone.updateWorldMatrix(true, false);
  const reach = 1 / Math.min(aspect, 1);
  const eye = new Vector3(-0.2, 0.14 * OUTWARD[side], -0.45).multiplyScalar(reach);
  return {
    target: phone.localToWorld(new Vector3(-0.01, 0, 0)),
    position: phone.localToWorld(eye),
  };
}

/** Push two opposite planes of the frustum against the points; the eye is where they meet. */
function fit(points: Vector3[], axis: "x" | "y", slope: number) {
  const high = Math.max(...points.map((point) => point[axis] + slope * point.z));
  const low = Math.min(...points.map((point) => point[axis] - slope * point.z));
  return { centre: (high + low) / 2, depth: (high - low) / (2 * slope) };
}
