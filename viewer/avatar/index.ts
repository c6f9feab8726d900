export { FRAME_RATE_HZ, samplePose } from "./clip";
export { AvatarStage, StageError } from "./stage";
export type { Angle, JointState, Segment, Side, Theme, View } from "./types";
