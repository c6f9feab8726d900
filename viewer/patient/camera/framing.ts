// Decides whether the camera sees the hand well enough to start, and what the patient should change.

import { type HandSide, palmLength, type TrackedHand } from "../../tracking/landmarks";

/** What stands in the way of recording. */
export type Obstacle =
  "no-hand" | "dark" | "two-hands" | "wrong-hand" | "too-far" | "cut-off" | "slow";

/** What the tracker found in one frame. */
export interface Sighting {
  timeS: number;
  hands: TrackedHand[];
  /** The picture's width divided by its height. */
  aspect: number;
  /** The picture's mean brightness, from 0 to 1. */
  brightness: number;
}

/** This leaves a margin above the rate at which the server withholds a score. */
const MIN_RATE_HZ = 15;
/** The least length of the palm, as a share of the picture's shorter side. */
const MIN_PALM_SHARE = 0.12;
const MIN_BRIGHTNESS = 0.15;
const WINDOW_S = 1;
/** The tracker errs in single frames, so only this share of a window has to be good. */
const MIN_GOOD_SHARE = 0.7;

/** Judges the most recent second of frames. */
export class Framing {
  private recent: { timeS: number; obstacle: Obstacle | undefined }[] = [];

  constructor(private readonly side: HandSide) {}

  /**
   * Add a frame, and return the main obstacle, "good" if there is none, or undefined if it is too
   * early to tell.
   */
  judge(sighting: Sighting): Obstacle | "good" | undefined {
    const { timeS } = sighting;
    this.recent.push({ timeS, obstacle: obstacleIn(sighting, this.side) });
    while (timeS - (this.recent[1]?.timeS ?? timeS) >= WINDOW_S) this.recent.shift();
    const spanS = timeS - (this.recent[0]?.timeS ?? timeS);
    if (spanS < WINDOW_S) return undefined;

    const obstacles = this.recent.flatMap(({ obstacle }) => obstacle ?? []);
    if (obstacles.length > (1 - MIN_GOOD_SHARE) * this.recent.length) return commonest(obstacles);
    if ((this.recent.length - 1) / spanS >= MIN_RATE_HZ - 0.5) return "good";
    // In poor light, a camera lengthens its exposure and so gives fewer frames.
    return sighting.brightness < MIN_BRIGHTNESS ? "dark" : "slow";
  }
}

function obstacleIn({ hands, aspect, brightness }: Sighting, side: HandSide): Obstacle | undefined {
  const [hand, second] = hands;
  // A dark picture is no obstacle if the hand is found, as it may be against a dark background.
  if (!hand) return brightness < MIN_BRIGHTNESS ? "dark" : "no-hand";
  if (second) return "two-hands";
  if (hand.side !== side) return "wrong-hand";
  if (palmLength(hand.landmarks) < MIN_PALM_SHARE * Math.min(1, aspect)) return "too-far";
  const isOutside = (value: number, index: number) =>
    index % 3 < 2 && (value < 0 || value > (index % 3 === 0 ? aspect : 1));
  return hand.landmarks.some(isOutside) ? "cut-off" : undefined;
}

function commonest(obstacles: Obstacle[]): Obstacle | undefined {
  const count = (obstacle: Obstacle) => obstacles.filter((each) => each === obstacle).length;
  return [...new Set(obstacles)].sort((a, b) => count(b) - count(a))[0];
}
