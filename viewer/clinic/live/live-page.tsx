import type { ReadonlySignal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import type { RecordingDetail } from "../../api/schema";
import { AngleChart, Bands } from "../../motion/angle-chart";
import { AvatarView } from "../../motion/avatar-view";
import { CameraBar, useCamera } from "../../motion/camera";
import { isSettled, queryClient, recordingQuery } from "../queries";
import { RecordingFrame } from "../recordings/frame";
import { useFeed } from "./feed";
import { HISTORY_S, type History } from "./jitter-buffer";
import { LiveNow } from "./live-now";
import { Status } from "./status";

export function LivePage({ id }: { id: string }) {
  return <RecordingFrame id={id}>{(recording) => <Live recording={recording} />}</RecordingFrame>;
}

function Live({ recording }: { recording: RecordingDetail }) {
  const { id } = recording;
  const over = isSettled(recording);
  const { connection, pose, missing, history } = useFeed(id, over);

  const camera = useCamera(recording.placements);

  const { state } = connection.value;
  useEffect(() => {
    if (state === "finished") void queryClient.invalidateQueries(recordingQuery(id));
  }, [id, state]);

  return (
    <div class="with-sidebar">
      <section class="card" aria-label="Movement">
        <CameraBar camera={camera} placements={recording.placements} />
        <AvatarView
          camera={camera}
          pose={pose}
          missing={missing}
          sideKnown={recording.side !== null}
        />
        <RollingTrace history={history} over={over} />
      </section>
      <div class="sidebar">
        <Status recording={recording} connection={connection.value} />
        <LiveNow except={id} />
      </div>
    </div>
  );
}

interface RollingTraceProps {
  history: ReadonlySignal<History | undefined>;
  over: boolean;
}

function RollingTrace({ history, over }: RollingTraceProps) {
  if (!history.value) {
    return (
      <p class="padded muted">
        {over
          ? "Nothing is streaming."
          : "Waiting for movement… A sender without a gyroscope shows none."}
      </p>
    );
  }
  const { trace, gaps, within } = history.value;
  const label = `Angle in the last ${HISTORY_S} seconds`;
  return (
    <div class="rolling-trace">
      <p class="note">{label}</p>
      <AngleChart trace={trace} label={`${label}. Gaps: ${gaps.length}.`}>
        <Bands kind="gap" spans={gaps} within={within} label={() => "No data"} />
      </AngleChart>
    </div>
  );
}
