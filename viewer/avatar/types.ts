export type Side = "left" | "right";
/** `hand` and `grip` are close-ups in the present pose, the second of the phone. */
export type View = "body" | "upper-body" | "arm" | "hand" | "legs" | "grip";
/** From where the camera looks. `oblique` is the view's own. */
export type Angle = "oblique" | "front" | "side" | "above";
export type Theme = "light" | "dark";
export type Segment =
  "hand" | "forearm" | "upperarm" | "index" | "thumb" | "thigh" | "shin" | "foot";

/** In glTF's world: metres, y up, the avatar facing +z with its left at +x. */
export interface JointState {
  positionM: [number, number, number];
  rotationXyzw: [number, number, number, number];
}

/** The ending of a side's joint names. */
export const SUFFIX = { left: "L", right: "R" } as const;

/** The sign of world x on each side. */
export const OUTWARD = { left: 1, right: -1 } as const;

export function isArmAlone(view: View): boolean {
  return view === "arm" || view === "hand" || view === "grip";
}
