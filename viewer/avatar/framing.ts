import { Box3, MathUtils, Matrix4, Object3D, type PerspectiveCamera, Vector3 } from "three";
import { type CameraAngle, OUTWARD_SIGN, type Side, type View } from "./types";

type Point = [x: number, y: number, z: number];

interface CameraPreset {
  /** Measured from straight in front of the avatar towards its active side. */
  azimuthDeg: number;
  /** Chosen high enough that an upturned palm is visible. */
  elevationDeg: number;
  /** World points that must stay in view, given for the left side and mirrored for the right. */
  keepInViewM: Point[];
}

// These points enclose all usual postures of the arm, so that the camera can stay fixed. A camera
// that tracked the arm would hide its movement.
const ARM_REACH_M: Point[] = [
  [0.17, 0.98, -0.02], // shoulder
  [0.24, 0.61, -0.03], // hanging elbow
  [0.17, 0.52, 0.45], // fingertips on the knee
  [0.1, 1.02, 0.73], // fingertips of the outstretched arm, thumb up
  [0.26, 0.85, 0.73], // fingertips of the outstretched arm, little finger down
  [0.17, 1.15, 0.34], // fingertips of an upright forearm
];

/** Return points around the vertical axis, which enclose the avatar whichever way it faces. */
function ring(radiusM: number, heightM: number): Point[] {
  return Array.from({ length: 8 }, (_, index) => {
    const angleRad = (index * Math.PI) / 4;
    return [radiusM * Math.cos(angleRad), heightM, radiusM * Math.sin(angleRad)];
  });
}

type PresetName = Exclude<View, "grip"> | "tracked-hand" | "standing-body" | "standing-legs";

const VIEW_PRESETS: Record<PresetName, CameraPreset> = {
  // The standing views' points are relative to the point on the floor that the camera follows.
  "standing-body": {
    azimuthDeg: 62,
    elevationDeg: 14,
    keepInViewM: [...ring(0.6, 0), ...ring(0.35, 1.75)],
  },
  "standing-legs": {
    azimuthDeg: 72,
    elevationDeg: 14,
    keepInViewM: [...ring(0.6, 0), ...ring(0.35, 1)],
  },
  body: {
    azimuthDeg: 46,
    elevationDeg: 24,
    keepInViewM: [
      ...ARM_REACH_M,
      [0, 1.29, 0.02], // top of the head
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
  torso: {
    azimuthDeg: 40,
    elevationDeg: 18,
    keepInViewM: [
      [0, 1.29, 0.02], // top of the head
      [-0.24, 0.92, 0], // far shoulder
      [0.3, 0.61, -0.05], // hanging elbow
      [0.17, 0.48, 0.47], // fingertips on the knee
    ],
  },
  "lower-body": {
    azimuthDeg: 42,
    elevationDeg: 20,
    keepInViewM: [
      [0.2, 0.66, 0], // hip
      [0.22, 0, 0.62], // toes
      [-0.2, 0, 0.62],
      [0.18, 0, -0.15], // stool
    ],
  },
  arm: { azimuthDeg: 55, elevationDeg: 36, keepInViewM: ARM_REACH_M },
  // The camera is on the thumb's side, where no finger hides the pinch. The points are relative to
  // the wrist.
  hand: {
    azimuthDeg: -62,
    elevationDeg: 4,
    keepInViewM: [
      [-0.08, 0.17, 0.1],
      [0.08, -0.07, 0.2],
      [0, -0.08, -0.06],
    ],
  },
  // A hand that a camera tracked is shown from where that camera stood, because it measures least
  // well along its line of sight. The points are relative to the wrist.
  "tracked-hand": {
    azimuthDeg: 0,
    elevationDeg: 4,
    keepInViewM: [
      [0, 0.2, 0.03],
      [-0.15, 0.06, 0.06],
      [0.15, 0.06, 0.06],
      [0, -0.04, 0],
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

const ANGLE_OVERRIDES: Record<CameraAngle, Partial<CameraPreset>> = {
  oblique: {},
  front: { azimuthDeg: 0, elevationDeg: 10 },
  side: { azimuthDeg: 90, elevationDeg: 6 },
  above: { azimuthDeg: 90, elevationDeg: 80 },
};

const MARGIN = 1.05;

/**
 * Return the unit vector from the avatar towards a camera or light.
 *
 * @param side - The active side, towards which the azimuth turns.
 * @param azimuthDeg - 0 is straight in front of the avatar.
 * @param elevationDeg - 0 is horizontal and 90 is overhead.
 */
export function directionFromAngles(side: Side, azimuthDeg: number, elevationDeg: number): Vector3 {
  const fromZenith = MathUtils.degToRad(90 - elevationDeg);
  const azimuth = MathUtils.degToRad(azimuthDeg) * OUTWARD_SIGN[side];
  return new Vector3().setFromSphericalCoords(1, fromZenith, azimuth);
}

/**
 * Return the closest camera position at which a view fits the canvas, and the point to look at.
 * Both are in world coordinates, in metres.
 *
 * @param view - Selects the points that must be visible and the default direction.
 * @param angle - Overrides the direction, unless it is `oblique`.
 * @param side - The active side.
 * @param camera - Gives the field of view and the aspect ratio.
 * @param wristM - The wrist's world position, on which the views of a hand are centred.
 */
export function frameView(
  view: PresetName,
  angle: CameraAngle,
  side: Side,
  { fov, aspect }: PerspectiveCamera,
  wristM: Point,
) {
  const { azimuthDeg, elevationDeg, keepInViewM } = {
    ...VIEW_PRESETS[view],
    ...ANGLE_OVERRIDES[angle],
  };
  const backwards = directionFromAngles(side, azimuthDeg, elevationDeg);
  const toWorld = new Matrix4().lookAt(backwards, new Vector3(), Object3D.DEFAULT_UP);
  const toCamera = toWorld.clone().invert();
  const origin = view.endsWith("hand") ? new Vector3(...wristM) : new Vector3();
  const points = keepInViewM.map(([x, y, z]) =>
    new Vector3(x * OUTWARD_SIGN[side], y, z).add(origin).applyMatrix4(toCamera),
  );

  const slopeY = Math.tan(MathUtils.degToRad(fov / 2)) / MARGIN;
  const horizontal = fitFrustum(points, "x", slopeY * aspect);
  const vertical = fitFrustum(points, "y", slopeY);
  const depth = new Box3().setFromPoints(points).getCenter(new Vector3()).z;
  const eye = new Vector3(
    horizontal.centre,
    vertical.centre,
    Math.max(horizontal.depth, vertical.depth),
  );
  return {
    target: eye.clone().setZ(depth).applyMatrix4(toWorld),
    position: eye.applyMatrix4(toWorld),
  };
}

/**
 * Return a camera position and target that show the phone's screen from close by, roughly as its
 * holder sees it.
 */
export function frameGrip(phone: Object3D, side: Side, { aspect }: PerspectiveCamera) {
  phone.updateWorldMatrix(true, false);
  const distanceScale = 1 / Math.min(aspect, 1);
  const eye = new Vector3(-0.2, 0.14 * OUTWARD_SIGN[side], -0.45).multiplyScalar(distanceScale);
  return {
    target: phone.localToWorld(new Vector3(-0.01, 0, 0)),
    position: phone.localToWorld(eye),
  };
}

/**
 * Return the camera's offset along one axis and its depth, such that two opposite planes of the
 * frustum just touch the points.
 */
function fitFrustum(points: Vector3[], axis: "x" | "y", slope: number) {
  const high = Math.max(...points.map((point) => point[axis] + slope * point.z));
  const low = Math.min(...points.map((point) => point[axis] - slope * point.z));
  return { centre: (high + low) / 2, depth: (high - low) / (2 * slope) };
}
