import { useQuery } from "@tanstack/preact-query";
import type { ComponentChildren } from "preact";
import type { RecordingDetail } from "../../api/schema";
import { PLACEMENTS } from "../../motion/words";
import { formatMoment } from "../format";
import { Loaded, Page } from "../page";
import { isSettled, recordingQuery } from "../queries";
import { links } from "../routes";
import { SimulatedBadge, useTaskTitle } from "./labels";

interface Props {
  id: string;
  children: (recording: RecordingDetail) => ComponentChildren;
}

/** A page about one recording: loads it, and heads it with what, who and when. */
export function RecordingFrame({ id, children }: Props) {
  const query = useQuery(recordingQuery(id));
  const recording = query.data;
  const task = useTaskTitle(recording?.task ?? "Recording");
  return (
    <Page
      title={recording?.side ? `${task}, ${recording.side}` : task}
      details={recording && <Details recording={recording} />}
    >
      <Loaded query={query} what="the recording">
        {children}
      </Loaded>
    </Page>
  );
}

function Details({ recording }: { recording: RecordingDetail }) {
  const { patient, simulated } = recording;
  return (
    <p class="row muted">
      <span>
        Patient <a href={links.patient(patient)}>{patient}</a>
      </span>
      <time dateTime={recording.recorded_at}>
        {formatMoment(recording.recorded_at, recording.utc_offset_min)}
      </time>
      {simulated && <SimulatedBadge />}
      {isSettled(recording) &&
        recording.placements.map((placement) => (
          <a
            key={placement}
            href={`/api/v1/recordings/${recording.id}/samples?placement=${placement}`}
          >
            Samples of the {PLACEMENTS[placement]} (CSV)
          </a>
        ))}
    </p>
  );
}
