/**
 * Records a task with the phone's camera. Start reading here: a take opens the camera, waits until
 * the hand is well in view, counts down, records and releases the camera, all without a touch.
 * Frames go only to the tracker, and only its landmarks reach the recorder.
 *
 * @packageDocumentation
 */

import type { CameraUse, SkipReason } from "../../api/schema";
import { HandFollower, type HandTrack } from "../../tracking/follower";
import type { HandSide, LandmarkSample } from "../../tracking/landmarks";
import type { Tracker } from "../../tracking/tracker";
import { packLandmarks } from "../sensing/batch";
import {
  type RecordingMetadata,
  type RecordingResult,
  record,
  type Source,
} from "../sensing/recorder";
import type { Profile } from "../store/database";
import { brightness, CameraError, nextFrame, openCamera } from "./camera";
import { Framing, type Obstacle } from "./framing";
import { CameraStopRule } from "./stop-rule";

const COUNTDOWN_S = 3;
/** The time after which the page stops waiting for the hand, and switches the camera off. */
const FRAMING_TIMEOUT_S = 60;
/** The patient cannot cure a slow phone in front of the camera, so that wait is shorter. */
const SLOW_TIMEOUT_S = 8;
/** An obstacle is shown for at least this long before another, so that it can be read. */
const MIN_SHOWN_S = 1.5;
const BRIGHTNESS_INTERVAL_S = 1;

/** Where a take stands. */
export type Progress =
  | { name: "framing"; obstacle?: Obstacle }
  | { name: "countdown"; count: number }
  | { name: "recording" };

/** Why a take ended before it recorded. */
export type TakeProblem =
  Obstacle | Extract<SkipReason, "blocked" | "no-camera" | "busy" | "no-tracker" | "slow" | "dark">;

/** What a take needs. */
export interface Take {
  /** The element that shows the camera's picture. */
  video: HTMLVideoElement;
  tracker: Tracker;
  task: CameraUse;
  metadata: RecordingMetadata;
  patientProfile: Profile;
  /** Called whenever the progress changes. */
  onProgress: (progress: Progress) => void;
  /** Ends the take early. */
  signal: AbortSignal;
}

/**
 * Run one take. The camera is released however it ends.
 *
 * @returns The recording, the problem that prevented one, or undefined if the patient left or the
 *   page was hidden before recording began.
 */
export async function runTake(take: Take): Promise<RecordingResult | TakeProblem | undefined> {
  const camera = new AbortController();
  const { signal } = camera;
  const release = () => camera.abort();
  take.signal.addEventListener("abort", release, { signal });
  try {
    await openCamera(take.video, signal);
    // A phone's own permission dialog may hide the page, so hiding counts only from here on.
    document.addEventListener("visibilitychange", () => document.hidden && release(), { signal });
    if (document.hidden) release();
    const obstacle = await getReady({ ...take, signal });
    if (obstacle) return obstacle;
    take.onProgress({ name: "recording" });
    return await record(take.metadata, landmarkSource({ ...take, signal }), take.patientProfile);
  } catch (error) {
    if (signal.aborted) return undefined;
    return error instanceof CameraError ? error.failure : "no-tracker";
  } finally {
    release();
  }
}

/**
 * Wait until the hand has been well in view for a whole countdown. Return the obstacle if the page
 * gives up.
 */
async function getReady({ video, tracker, metadata, onProgress, signal }: Take) {
  const framing = new Framing(metadata.step.side);
  let light = { timeS: -Infinity, brightness: 1 };
  let startS: number | undefined;
  let goodSinceS: number | undefined;
  let slowSinceS: number | undefined;
  let shown: Obstacle | number | undefined;
  let shownAtS = -Infinity;
  for (;;) {
    const timeS = await nextFrame(video, signal);
    if (timeS - light.timeS >= BRIGHTNESS_INTERVAL_S)
      light = { timeS, brightness: brightness(video) };
    const hands = await tracker.track(video);
    signal.throwIfAborted();
    const aspect = video.videoWidth / video.videoHeight;
    const verdict = framing.judge({ timeS, hands, aspect, brightness: light.brightness });
    startS ??= timeS;
    goodSinceS = verdict === "good" ? (goodSinceS ?? timeS) : undefined;
    slowSinceS = verdict === "slow" ? (slowSinceS ?? timeS) : undefined;

    if (verdict === "good") {
      const count = Math.ceil(COUNTDOWN_S - (timeS - (goodSinceS ?? timeS)));
      if (count <= 0) return undefined;
      if (count !== shown) onProgress({ name: "countdown", count });
      shown = count;
    } else if (verdict) {
      const stayedSlow = timeS - (slowSinceS ?? timeS) >= SLOW_TIMEOUT_S;
      if (stayedSlow || timeS - startS >= FRAMING_TIMEOUT_S) return verdict;
      const wasCounting = typeof shown === "number";
      if (verdict !== shown && (wasCounting || timeS - shownAtS >= MIN_SHOWN_S)) {
        onProgress({ name: "framing", obstacle: verdict });
        [shown, shownAtS] = [verdict, timeS];
      }
    }
  }
}

/** Return the source of the landmarks of the hand that the step names. */
function landmarkSource(take: Take): Source<LandmarkSample> {
  const { video, tracker, task, metadata } = take;
  const rule = new CameraStopRule(task);
  const follow = handSelector(metadata.step.side);
  return {
    async listen(onSample, end, signal) {
      try {
        while (!signal.aborted) {
          const timeS = await nextFrame(video, take.signal);
          const hands = await tracker.track(video);
          if (!signal.aborted) onSample({ timeS, landmarks: follow(timeS, hands) });
        }
      } catch {
        end(take.signal.aborted ? "locked" : "gaps");
      }
    },
    pack: packLandmarks,
    stopReasonAfter: (sample) => (rule.shouldStopAfter(sample) ? "complete" : undefined),
  };
}

/**
 * Return a function that picks the recorded hand from each frame's hands. It keeps to that hand if
 * the other one comes into view, and picks it up again if it reappears elsewhere.
 */
function handSelector(side: HandSide) {
  const follower = new HandFollower();
  let followed: HandTrack | undefined;
  return (...frame: Parameters<HandFollower["add"]>) => {
    follower.add(...frame);
    if (!followed?.current)
      followed = follower.tracks.find((track) => track.current && track.side === side) ?? followed;
    return followed?.current?.landmarks;
  };
}
