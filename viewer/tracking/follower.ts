import {
  distance,
  type HandSide,
  INDEX_TIP,
  MIDDLE_KNUCKLE,
  MIDDLE_TIP,
  palmLength,
  point,
  THUMB_TIP,
  type TrackedHand,
  WRIST,
} from "./landmarks";

// Distances, and the costs of matching a hand to a track, are in palm lengths.
/** Two results this close together are one hand that the tracker reported twice. */
const SAME_HAND_DISTANCE = 0.3;
const OTHER_SIDE_COST = 1.5;
const NEW_TRACK_COST = 2.5;
/** A hand that was unseen for this long may come back anywhere, at no more than `RETURN_COST`. */
const LOST_AFTER_S = 0.5;
const RETURN_COST = 2;
/** The fingers' opening must change by more than this to count as movement and not as jitter. */
const JITTER = 0.2;

/** One of the person's hands, followed from frame to frame. */
export class HandTrack {
  /** The hand in the latest frame, or undefined if it was not seen there. */
  current: TrackedHand | undefined;
  /** How far the fingers have opened and closed so far, in palm lengths. */
  movement = 0;
  private last: TrackedHand;
  private lastSeenS: number;
  private opening: number;
  private votesForRight = 0;

  constructor(timeS: number, hand: TrackedHand) {
    this.last = hand;
    this.lastSeenS = timeS;
    this.opening = opening(hand);
  }

  /** The side that the tracker has mostly reported for this hand. */
  get side(): HandSide {
    return this.votesForRight > 0 ? "right" : "left";
  }

  /** Return how unlikely it is that `hand`, seen at `timeS`, is this hand. */
  matchCost(timeS: number, hand: TrackedHand): number {
    const limit = timeS - this.lastSeenS > LOST_AFTER_S ? RETURN_COST : Number.POSITIVE_INFINITY;
    const sideCost = hand.side === this.side ? 0 : OTHER_SIDE_COST;
    return Math.min(separation(this.last, hand), limit) + sideCost;
  }

  /** Record `hand` as this hand's position at `timeS`. */
  update(timeS: number, hand: TrackedHand): void {
    this.current = this.last = hand;
    this.lastSeenS = timeS;
    this.votesForRight += hand.side === "right" ? hand.confidence : -hand.confidence;
    const change = opening(hand) - this.opening;
    const beyondJitter = Math.max(0, Math.abs(change) - JITTER);
    this.opening += Math.sign(change) * beyondJitter;
    this.movement += beyondJitter;
  }
}

/**
 * Sorts the tracker's results into one track for each hand. The tracker lists hands in no fixed
 * order and sometimes names the wrong side, so a hand is matched mainly by where it last was.
 */
export class HandFollower {
  /** Every hand seen so far. A track keeps its identity, so a caller can hold on to one. */
  readonly tracks: HandTrack[] = [];

  /** Add the tracker's result for the frame at `timeS`, which updates each track's `current`. */
  add(timeS: number, hands: TrackedHand[]): void {
    const unmatched = new Set(withoutDuplicate(hands));
    const pairs = this.tracks
      .flatMap((track) =>
        [...unmatched].map((hand) => ({ track, hand, cost: track.matchCost(timeS, hand) })),
      )
      .filter(({ cost }) => cost < NEW_TRACK_COST)
      .sort((a, b) => a.cost - b.cost);
    for (const track of this.tracks) track.current = undefined;
    for (const { track, hand } of pairs) {
      if (!track.current && unmatched.delete(hand)) track.update(timeS, hand);
    }
    for (const hand of unmatched) {
      const track = new HandTrack(timeS, hand);
      track.update(timeS, hand);
      this.tracks.push(track);
    }
  }

  /** Return the hand whose fingers have moved most, or undefined if no hand has been seen. */
  moving(): HandTrack | undefined {
    return [...this.tracks].sort((a, b) => b.movement - a.movement)[0];
  }
}

function withoutDuplicate(hands: TrackedHand[]): TrackedHand[] {
  const [first, second] = hands;
  if (!first || !second || separation(first, second) > SAME_HAND_DISTANCE) return hands;
  return [first.confidence >= second.confidence ? first : second];
}

/** Return how far apart two palms are in the picture, in palm lengths. */
function separation(a: TrackedHand, b: TrackedHand): number {
  const [wrists = 0, knuckles = 0] = [WRIST, MIDDLE_KNUCKLE].map((index) => {
    const [from, to] = [point(a.landmarks, index), point(b.landmarks, index)];
    return Math.hypot(from[0] - to[0], from[1] - to[1]);
  });
  return (wrists + knuckles) / (palmLength(a.landmarks) + palmLength(b.landmarks));
}

/** Return a length, in palm lengths, that both finger tapping and hand opening change. */
function opening({ landmarks }: TrackedHand): number {
  const span = distance(landmarks, THUMB_TIP, INDEX_TIP) + distance(landmarks, WRIST, MIDDLE_TIP);
  return span / palmLength(landmarks);
}
