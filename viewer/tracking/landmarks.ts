export type HandSide = "left" | "right";

/** One hand in one frame. */
export interface TrackedHand {
  /**
   * x, y and z of the 21 landmarks, in picture heights: x runs right, y down, and z away from the
   * camera. The picture is not mirrored.
   */
  landmarks: Float32Array;
  /** Which of the person's hands this is. It can be wrong in single frames. */
  side: HandSide;
  /** The tracker's confidence in `side`, from 0.5 to 1. */
  confidence: number;
}

/** The landmarks of one hand at one time. They are undefined if the hand was not seen. */
export interface LandmarkSample {
  timeS: number;
  landmarks: Float32Array | undefined;
}

export const LANDMARK_COUNT = 21;
export const WRIST = 0;
export const THUMB_TIP = 4;
export const INDEX_TIP = 8;
export const MIDDLE_KNUCKLE = 9;
export const MIDDLE_TIP = 12;

/** Return x, y and z of one landmark. */
export function point(landmarks: Float32Array, index: number): [number, number, number] {
  const [x = Number.NaN, y = Number.NaN, z = Number.NaN] = landmarks.subarray(3 * index);
  return [x, y, z];
}

/** Return the distance between two landmarks of a hand, in picture heights. */
export function distance(landmarks: Float32Array, from: number, to: number): number {
  const [a, b] = [point(landmarks, from), point(landmarks, to)];
  return Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

/** Return the distance from the wrist to the middle finger's knuckle, in picture heights. */
export function palmLength(landmarks: Float32Array): number {
  return distance(landmarks, WRIST, MIDDLE_KNUCKLE);
}

/** Return samples as the text of a landmark file. An unseen hand gives a row of empty cells. */
export function toLandmarkCsv(samples: LandmarkSample[]): string {
  const columns = Array.from({ length: LANDMARK_COUNT }, (_, n) => [`x${n}`, `y${n}`, `z${n}`]);
  const header = ["t", ...columns.flat()];
  const rows = samples.map(({ timeS, landmarks }) => [
    timeS.toFixed(6),
    ...Array.from({ length: 3 * LANDMARK_COUNT }, (_, n) => landmarks?.[n]?.toFixed(5) ?? ""),
  ]);
  return [header, ...rows].map((cells) => `${cells.join(",")}\n`).join("");
}
