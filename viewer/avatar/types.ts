/** A side of the avatar's body. */
export type Side = "left" | "right";
/**
 * The part of the body that the camera shows. `hand` is a close-up of the hand in its current pose,
 * and `grip` one of the phone in it. `torso` and `lower-body` are the two halves of the body at rest.
 */
export type View =
  "body" | "upper-body" | "torso" | "lower-body" | "arm" | "hand" | "legs" | "grip";
/** The direction from which the camera looks. `oblique` is each view's default. */
export type CameraAngle = "oblique" | "front" | "side" | "above";
/** The page's colour scheme. */
export type Theme = "light" | "dark";
/** A part of a limb to which a sensor can be strapped. */
export type StrapSite = "hand" | "forearm" | "upperarm" | "thigh" | "shin" | "foot";
type LimbSegment = StrapSite | "index" | "thumb";
type AxialSegment = "head" | "chest" | "lowerback" | "pelvis";
/**
 * A body segment that can carry a sensor. A limb's without a side lies on the side that moves.
 * `camera` stands for a hand and its digits, as a camera tracks them.
 */
export type Segment = LimbSegment | `${Side}${LimbSegment}` | AxialSegment | "pocket" | "camera";

/**
 * A joint's position and rotation in glTF world coordinates: y is up, and the avatar faces +z with
 * its left at +x.
 */
export interface JointState {
  positionM: [number, number, number];
  rotationXyzw: [number, number, number, number];
}

/** The suffix of joint names on each side, as in `hand_L`. */
export const JOINT_SUFFIX = { left: "L", right: "R" } as const;

/** The sign of the world x coordinate on each side of the body. */
export const OUTWARD_SIGN = { left: 1, right: -1 } as const;

/** Return whether a view hides everything but the active arm. */
export function showsOnlyArm(view: View): boolean {
  return view === "arm" || view === "hand" || view === "grip";
}
