import type { ReadonlySignal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import type { RecordingDetail } from "../../api/schema";
import { AngleChart, Bands } from "../../motion/angle-chart";
import { AvatarView } from "../../motion/avatar-view";
import { CameraBar, seatedViews, standingViews, useCamera } from "../../motion/camera";
import { queryClient, useTask } from "../core/queries";
import { RecordingLayout } from "../recordings/layout";
import { LiveNow } from "../recordings/live-now";
import { isProcessed, recordingQuery } from "../recordings/queries";
import { useLiveFeed } from "./feed";
import { type AngleHistory, HISTORY_S } from "./jitter-buffer";
import { StreamStatus } from "./status";
import "./live.css";

/**
 * The live view of a recording in progress: the avatar, a rolling angle chart and the stream's
 * status.
 */
export function LivePage({ id }: { id: string }) {
  return (
    <RecordingLayout id={id}>{(recording) => <LiveView recording={recording} />}</RecordingLayout>
  );
}

function LiveView({ recording }: { recording: RecordingDetail }) {
  const { id } = recording;
  const ended = isProcessed(recording);
  const { connection, pose, missing, history } = useLiveFeed(id, ended);

  const isStanding = useTask(recording.task)?.standing;
  const views = isStanding ? standingViews(false) : seatedViews(recording.placements);
  const camera = useCamera(views);

  const { state } = connection.value;
  useEffect(() => {
    if (state === "finished") void queryClient.invalidateQueries(recordingQuery(id));
  }, [id, state]);

  return (
    <div class="with-sidebar">
      <section class="card" aria-label="Movement">
        <CameraBar camera={camera} views={views} />
        <AvatarView
          camera={camera}
          pose={pose}
          missing={missing}
          sideKnown={recording.side !== null}
        />
        {isStanding && (
          <p class="avatar-legend note">
            The live avatar stays on one spot, and follows one sensor. The replay shows the steps
            and the way through the room.
          </p>
        )}
        <RollingTrace
          history={history}
          ended={ended}
          isFromCamera={recording.placements.includes("camera")}
        />
      </section>
      <div class="sidebar">
        <StreamStatus recording={recording} connection={connection.value} />
        <LiveNow except={id} />
      </div>
    </div>
  );
}

interface RollingTraceProps {
  history: ReadonlySignal<AngleHistory | undefined>;
  ended: boolean;
  isFromCamera: boolean;
}

function RollingTrace({ history, ended, isFromCamera }: RollingTraceProps) {
  if (!history.value) {
    const waiting = isFromCamera
      ? "Waiting for the camera to see a hand…"
      : "Waiting for movement… None can be shown if the device has no gyroscope.";
    return <p class="padded muted">{ended ? "Nothing is streaming." : waiting}</p>;
  }
  const { trace, gaps, visibleSpan } = history.value;
  const label = `Angle in the last ${HISTORY_S} seconds`;
  return (
    <div class="rolling-trace">
      <p class="note">{label}</p>
      <AngleChart trace={trace} label={`${label}. Gaps: ${gaps.length}.`}>
        <Bands kind="gap" spans={gaps} visibleSpan={visibleSpan} label={() => "No data"} />
      </AngleChart>
    </div>
  );
}
