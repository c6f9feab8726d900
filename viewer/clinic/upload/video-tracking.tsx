import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Side } from "../../api/schema";
import { toLandmarkCsv } from "../../tracking/landmarks";
import {
  mirrorHand,
  type TrackedVideo,
  trackVideo,
  type VideoHand,
  type VideoProgress,
} from "../../tracking/video";
import { Checkbox, SelectField } from "../../ui/controls";
import { Callout } from "../../ui/feedback";
import { capitalise, formatQuantity, pluralise } from "../core/format";
import { ProgressBar } from "./progress-bar";
import { VideoPreview } from "./video-preview";

/** The page warns if the hand is seen in less than this share of the frames. */
const MIN_SEEN_SHARE = 0.9;
const STEP_LABELS = { loading: "Loading the hand tracker", tracking: "Tracking the hand" };

type State =
  | { status: "running"; progress: VideoProgress }
  | { status: "stopped"; error?: Error }
  | { status: "done"; video: TrackedVideo };

interface Props {
  file: File;
  /** Receives the side of the hand that will be uploaded, or undefined if there is none. */
  onSide: (side: Side | undefined) => void;
}

/**
 * Tracks the hands in a video, shows the result, and adds one hand's landmarks to the surrounding
 * form as the camera's file. Until there are any, the form cannot be submitted.
 */
export function VideoTracking({ file, onSide }: Props) {
  const { state, cancel, retry } = useVideoTracking(file);
  const hasHand = state.status === "done" && state.video.hands.length > 0;
  return (
    <div class="file-inspection stack tight">
      {state.status === "running" && <Progress {...state.progress} onCancel={cancel} />}
      {state.status === "stopped" && (
        <>
          <Callout tone={state.error ? "danger" : "info"}>
            {state.error?.message ?? "The tracking was cancelled."}
          </Callout>
          <div>
            <button type="button" class="button" onClick={retry}>
              Track again
            </button>
          </div>
        </>
      )}
      {state.status === "done" && !hasHand && (
        <Callout tone="danger">
          No hand was found in the video’s {pluralise(state.video.frames, "frame")}. The whole hand
          must be in view, well lit and not too small.
        </Callout>
      )}
      {hasHand && <FoundHands file={file} video={state.video} onSide={onSide} />}
      {!hasHand && <SubmitBlocker isRunning={state.status === "running"} />}
    </div>
  );
}

function useVideoTracking(file: File) {
  const [attempt, setAttempt] = useState(() => new AbortController());
  const [state, setState] = useState<State>({
    status: "running",
    progress: { step: "loading", share: 0 },
  });
  useEffect(() => {
    const update = (state: State) => attempt.signal.aborted || setState(state);
    const onProgress = (progress: VideoProgress) => update({ status: "running", progress });
    onProgress({ step: "loading", share: 0 });
    trackVideo(file, onProgress, attempt.signal).then(
      (video) => update({ status: "done", video }),
      (error) => update({ status: "stopped", error }),
    );
    return () => attempt.abort();
  }, [file, attempt]);
  return {
    state,
    retry: () => setAttempt(new AbortController()),
    cancel() {
      attempt.abort();
      setState({ status: "stopped" });
    },
  };
}

function Progress({ step, share, onCancel }: VideoProgress & { onCancel: () => void }) {
  return (
    <ProgressBar
      label={STEP_LABELS[step]}
      share={share}
      note="The tracking pauses while this tab is hidden."
      onCancel={onCancel}
    />
  );
}

/** An invalid control, at which the browser explains why the form cannot be submitted yet. */
function SubmitBlocker({ isRunning }: { isRunning: boolean }) {
  const reason = isRunning ? "Wait until the video is tracked." : "No hand has been tracked.";
  return (
    <input
      class="submit-blocker"
      aria-label={reason}
      tabIndex={-1}
      ref={(input) => input?.setCustomValidity(reason)}
    />
  );
}

function FoundHands({ file, video, onSide }: Props & { video: TrackedVideo }) {
  const [index, setIndex] = useState(0);
  const [isMirrored, setMirrored] = useState(false);
  const hands = useMemo(
    () => video.hands.map((hand) => (isMirrored ? mirrorHand(hand, video.aspect) : hand)),
    [video, isMirrored],
  );
  const [hand, asFilmed] = [hands[index], video.hands[index]];
  useLayoutEffect(() => {
    onSide(hand?.side);
    return () => onSide(undefined);
  }, [hand?.side, onSide]);
  if (!hand || !asFilmed) return null;

  const { frames, durationS, aspect } = video;
  return (
    <>
      <p role="status">
        Found <strong>a {hand.side} hand</strong> in {hand.seenFrames} of{" "}
        {pluralise(frames, "frame")} ({formatQuantity(durationS, "s")}). Only the marked points will
        be uploaded.
      </p>
      <VideoPreview file={file} samples={asFilmed.samples} aspect={aspect} />
      {hand.seenFrames < MIN_SEEN_SHARE * frames && (
        <Callout tone="caution">
          The hand was not seen in {pluralise(frames - hand.seenFrames, "frame")}. They count as
          gaps, and not as halts.
        </Callout>
      )}
      {hands.length > 1 && (
        <SelectField
          label="Hand to upload"
          hint={`The video shows ${hands.length} hands. Play it to check that the intended one is marked.`}
          options={hands.map(({ side, seenFrames }, n) => [
            `${n}`,
            `${capitalise(side)} hand, in ${pluralise(seenFrames, "frame")}${n ? "" : ", moves most"}`,
          ])}
          value={`${index}`}
          onChange={(value) => setIndex(Number(value))}
        />
      )}
      <Checkbox checked={isMirrored} onChange={setMirrored}>
        The video is mirrored, as some front cameras record
      </Checkbox>
      <LandmarkFile hand={hand} />
    </>
  );
}

/** A hidden field that holds a hand's landmarks as the camera's file. */
function LandmarkFile({ hand }: { hand: VideoHand }) {
  const input = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    const files = new DataTransfer();
    // The video's own name is not used, because it may name the patient.
    files.items.add(new File([toLandmarkCsv(hand.samples)], "landmarks.csv", { type: "text/csv" }));
    if (input.current) input.current.files = files.files;
  }, [hand]);
  return <input ref={input} type="file" name="camera" hidden />;
}
