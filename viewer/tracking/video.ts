import { HandFollower } from "./follower";
import type { HandSide, LandmarkSample } from "./landmarks";
import { loadTracker } from "./tracker";
import { openVideo } from "./video-frames";

/** The library analyses tasks of up to this length. */
const MAX_DURATION_S = 600;
/** A hand that is seen in fewer frames is a false detection, or too brief to analyse. */
const MIN_SEEN_FRAMES = 10;

/** One hand throughout a video. */
export interface VideoHand {
  side: HandSide;
  /** One sample for each frame of the video. */
  samples: LandmarkSample[];
  seenFrames: number;
  /** How far the fingers opened and closed in all, in palm lengths. */
  movement: number;
}

export interface TrackedVideo {
  /** The hands that were found, with the one that moves most first. */
  hands: VideoHand[];
  frames: number;
  durationS: number;
  /** The upright picture's width in picture heights. */
  aspect: number;
}

/** The step that is running, and the share of it that is done, from 0 to 1. */
export interface VideoProgress {
  step: "loading" | "tracking";
  share: number;
}

/**
 * Track the hands in every frame of a video file. The file never leaves the browser.
 *
 * @param file - The video, in any format that the browser plays.
 * @param onProgress - Receives the progress of loading the tracker, and then of the tracking.
 * @param signal - Cancels the work. The promise then rejects with the signal's reason.
 */
export async function trackVideo(
  file: Blob,
  onProgress: (progress: VideoProgress) => void,
  signal: AbortSignal,
): Promise<TrackedVideo> {
  // The video opens first, so that an unusable file is reported without the tracker's download.
  const video = await openVideo(file, signal);
  const { durationS, picture } = video;
  const follower = new HandFollower();
  const frames: { timeS: number; byTrack: (Float32Array | undefined)[] }[] = [];
  try {
    if (durationS > MAX_DURATION_S) {
      throw new Error(`The video is longer than ${MAX_DURATION_S / 60} min. Cut it to one task.`);
    }
    const tracker = await loadTracker((share) => onProgress({ step: "loading", share }), signal);
    try {
      for await (const timeS of video.frames()) {
        follower.add(timeS, await tracker.track(picture));
        frames.push({ timeS, byTrack: follower.tracks.map(({ current }) => current?.landmarks) });
        onProgress({ step: "tracking", share: timeS / durationS });
      }
    } finally {
      tracker.close();
    }
  } finally {
    video.close();
  }
  const hands = follower.tracks.map(({ side, movement }, index) => {
    const samples = frames.map(({ timeS, byTrack }) => ({ timeS, landmarks: byTrack[index] }));
    return { side, movement, samples, seenFrames: samples.filter((s) => s.landmarks).length };
  });
  return {
    hands: joinInterrupted(hands)
      .filter(({ seenFrames }) => seenFrames >= MIN_SEEN_FRAMES)
      .sort((a, b) => b.movement - a.movement),
    frames: frames.length,
    durationS,
    aspect: picture.width / picture.height,
  };
}

/** Join hands of the same side that are never seen together: they are one hand that was lost. */
function joinInterrupted(hands: VideoHand[]): VideoHand[] {
  const joined: VideoHand[] = [];
  for (const hand of hands) {
    const earlier = joined.find(
      ({ side, samples }) =>
        side === hand.side && !samples.some((s, n) => s.landmarks && hand.samples[n]?.landmarks),
    );
    if (!earlier) {
      joined.push(hand);
      continue;
    }
    for (const [n, sample] of earlier.samples.entries()) {
      sample.landmarks ??= hand.samples[n]?.landmarks;
    }
    earlier.seenFrames += hand.seenFrames;
    earlier.movement += hand.movement;
  }
  return joined;
}

/** Return a hand as it would be in the mirror image of a picture `aspect` heights wide. */
export function mirrorHand(hand: VideoHand, aspect: number): VideoHand {
  return {
    ...hand,
    side: hand.side === "left" ? "right" : "left",
    samples: hand.samples.map(({ timeS, landmarks }) => ({
      timeS,
      landmarks: landmarks?.map((value, n) => (n % 3 === 0 ? aspect - value : value)),
    })),
  };
}
