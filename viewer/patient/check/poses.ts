// Follows the phone through the poses of the check. The patient need not tap: a pose ends when
// gravity has settled in a new direction, which can be seen whatever the phone's axes and signs.

import { onReading, type Reading, type Vector3 } from "../sensing/motion";
import { angleDeg, mean } from "../sensing/vectors";

/** The poses in their order. The three turns between them are about the phone's three axes. */
export const POSES = ["flat", "upright", "sideways", "flat-again"] as const;
/** A pose of the check. */
export type Pose = (typeof POSES)[number];

/** A pose is averaged over this time. Each half spans several cycles of a tremor. */
const HOLD_S = 2;
const MAX_DRIFT_DEG = 8;
/** Each turn is a right angle, but a patient may hold the phone well off the vertical. */
const MIN_TURN_DEG = 55;
const POSE_TIMEOUT_MS = 25_000;

/** The readings of a check, and the part of them in which each pose was held. */
export interface PoseRecording {
  readings: Reading[];
  /** There are fewer holds than poses if a pose was not reached in time. */
  holds: Reading[][];
}

/**
 * Record until all poses were held, one was not reached in time, or the page is hidden.
 *
 * @param onPose - Called when the patient should take the next pose.
 */
export function recordPoses(onPose: (pose: Pose) => void): Promise<PoseRecording> {
  const listeners = new AbortController();
  const { signal } = listeners;
  const recording: PoseRecording = { readings: [], holds: [] };
  let timer: ReturnType<typeof setTimeout> | undefined;

  return new Promise((resolve) => {
    function end() {
      clearTimeout(timer);
      listeners.abort();
      resolve(recording);
    }
    function askForNextPose() {
      const pose = POSES[recording.holds.length];
      if (!pose) return end();
      clearTimeout(timer);
      timer = setTimeout(end, POSE_TIMEOUT_MS);
      onPose(pose);
    }
    onReading((reading) => {
      recording.readings.push(reading);
      const hold = newHold(recording, reading.timeS);
      if (!hold) return;
      recording.holds.push(hold);
      askForNextPose();
    }, signal);
    document.addEventListener("visibilitychange", end, { signal });
    askForNextPose();
  });
}

/** Return the mean acceleration of some readings, which points upwards in a pose that is held. */
export function upwards(readings: Reading[]): Vector3 {
  return mean(readings.map(({ accelMs2 }) => accelMs2));
}

/** Return the latest readings, if the phone was steady in them and has turned since its last pose. */
function newHold({ readings, holds }: PoseRecording, nowS: number): Reading[] | undefined {
  const start = readings.findLastIndex(({ timeS }) => timeS <= nowS - HOLD_S);
  if (start < 0) return undefined;
  const hold = readings.slice(start);
  const half = Math.floor(hold.length / 2);
  const driftDeg = angleDeg(upwards(hold.slice(0, half)), upwards(hold.slice(half)));
  const previous = holds.at(-1);
  const hasTurned = !previous || angleDeg(upwards(previous), upwards(hold)) >= MIN_TURN_DEG;
  return driftDeg <= MAX_DRIFT_DEG && hasTurned ? hold : undefined;
}
