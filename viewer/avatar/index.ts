/**
 * Draws the avatar with three.js, and knows nothing of Preact or the API. Start reading at
 * `stage.ts`. Import this module dynamically, so that pages without an avatar do not load three.js.
 *
 * @packageDocumentation
 */

export { FRAME_RATE_HZ, samplePose } from "./clip";
export { sampleRoot } from "./root";
export { AvatarStage, StageError } from "./stage";
export type { CameraAngle, JointState, Segment, Side, StrapSite, Theme, View } from "./types";
