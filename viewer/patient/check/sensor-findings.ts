// Judges the sample rate, signs and axes from the readings of the check's poses. The readings have
// already been converted as a task's are, so a phone that passes records tasks in the right frame.

import type { CheckOutcome, DeviceFindings } from "../../api/schema";
import type { Reading, Vector3 } from "../sensing/motion";
import { angleDeg, dot, fromAxes, mean, rotate } from "../sensing/vectors";
import { POSES, type PoseRecording, upwards } from "./poses";

/** Below this rate, the analysis warns that quick movement may read too slow. */
const FULL_RATE_HZ = 45;
/** Below this rate, the analysis does not score tremor. */
const MIN_RATE_HZ = 24;
const MIN_DURATION_FOR_RATE_S = 1;
/** A wrong axis or sign misses by about 90° or 180°, and a gyroscope's drift by a few degrees. */
const MAX_GYRO_ERROR_DEG = 35;
/** A longer gap may hide part of a turn from the gyroscope. */
const MAX_GAP_S = 0.3;
/** The axis that points upwards in each pose: z, y, x and z. */
const UPWARD_AXES = [2, 1, 0, 2];
const SIGN_PATTERNS = [1, -1].flatMap((x) =>
  [1, -1].flatMap((y) => [1, -1].map((z): Vector3 => [x, y, z])),
);

type FrameFindings = Pick<DeviceFindings, "signs" | "axes">;
const UNCLEAR: FrameFindings = { signs: "not-tested", axes: "not-tested" };
const WRONG_AXES: FrameFindings = { signs: "not-tested", axes: "failed" };

/** Return the findings on the sample rate, signs and axes. */
export function judgeSensors(recording: PoseRecording): FrameFindings & { rate: CheckOutcome } {
  return { rate: judgeRate(recording.readings), ...judgeFrame(recording) };
}

function judgeRate(readings: Reading[]): CheckOutcome {
  const durationS = stepsS(readings).reduce((sum, stepS) => sum + stepS, 0);
  if (durationS < MIN_DURATION_FOR_RATE_S) return "not-tested";
  const rateHz = (readings.length - 1) / durationS;
  return rateHz >= FULL_RATE_HZ ? "passed" : rateHz >= MIN_RATE_HZ ? "limited" : "failed";
}

function judgeFrame(recording: PoseRecording): FrameFindings {
  const ups = recording.holds.map(upwards);
  const axes = ups.map(largestAxis);
  // On any phone, the poses put three different axes upwards and end as they began. Otherwise the
  // patient took another pose, which says nothing about the phone.
  if (axes.length < POSES.length || new Set(axes).size < 3 || axes[0] !== axes.at(-1))
    return UNCLEAR;
  if (axes.some((axis, pose) => axis !== UPWARD_AXES[pose])) return WRONG_AXES;

  // The patient may turn the phone onto either side, so only the gyroscope tests the sign of x.
  const [flat, upright, , flatAgain] = ups as [Vector3, Vector3, Vector3, Vector3];
  if (flat[2] * flatAgain[2] < 0) return UNCLEAR;
  const fitting = SIGN_PATTERNS.filter((signs) => gyroscopeAgrees(recording, signs));
  const gyroSignsFit = fitting.some((signs) => !signs.includes(-1));
  if (!gyroSignsFit && stepsS(recording.readings).some((stepS) => stepS > MAX_GAP_S))
    return UNCLEAR;
  if (fitting.length === 0) return WRONG_AXES;
  const signsFit = gyroSignsFit && flat[2] > 0 && upright[1] > 0;
  return { signs: signsFit ? "passed" : "failed", axes: "passed" };
}

/**
 * Return whether the gyroscope, multiplied by `signs`, explains each turn of gravity. If it does,
 * gravity keeps its direction in the fixed frame that is found by integrating the gyroscope.
 */
function gyroscopeAgrees({ readings, holds }: PoseRecording, signs: Vector3): boolean {
  let fixedAxes: [Vector3, Vector3, Vector3] = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  const steps = stepsS(readings);
  const inFixedFrame = new Map<Reading, Vector3>();
  for (const [index, reading] of readings.entries()) {
    // Seen from the phone, the fixed axes turn the opposite way.
    const turnRad = fromAxes((axis) => -signs[axis] * reading.gyroRads[axis] * (steps[index] ?? 0));
    const [x, y, z] = fixedAxes;
    fixedAxes = [rotate(x, turnRad), rotate(y, turnRad), rotate(z, turnRad)];
    inFixedFrame.set(
      reading,
      fromAxes((axis) => dot(fixedAxes[axis], reading.accelMs2)),
    );
  }
  const ups = holds.map((hold) => mean(hold.map((each) => inFixedFrame.get(each) as Vector3)));
  return ups.every((up, pose) => angleDeg(up, ups[pose - 1] ?? up) <= MAX_GYRO_ERROR_DEG);
}

/** Return the time from the previous reading to each reading, which is 0 for the first. */
function stepsS(readings: Reading[]): number[] {
  return readings.map(({ timeS }, index) => timeS - (readings[index - 1]?.timeS ?? timeS));
}

function largestAxis(vector: Vector3): number {
  const sizes = vector.map(Math.abs);
  return sizes.indexOf(Math.max(...sizes));
}
