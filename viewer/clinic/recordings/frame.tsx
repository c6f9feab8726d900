import { useQuery } from "@tanstack/preact-query";
import type { ComponentChildren } from "preact";
import type { RecordingDetail } from "../../api/schema";
import { formatMoment } from "../format";
import { Loaded, Page } from "../page";
import { recordingQuery } from "../queries";
import { links } from "../routes";
import { CLINIC, may } from "../session/roles";
import { answersOf } from "../words";
import { BadMomentBadge, SimulatedBadge, useTitle } from "./labels";

interface Props {
  id: string;
  children: (recording: RecordingDetail) => ComponentChildren;
}

/** A page about one recording: loads it, and heads it with what, who and when. */
export function RecordingFrame({ id, children }: Props) {
  const query = useQuery(recordingQuery(id));
  const recording = query.data;
  const title = useTitle(recording ?? { task: "Recording" });
  return (
    <Page title={title} details={recording && <Details recording={recording} />}>
      <Loaded query={query} what="the recording">
        {children}
      </Loaded>
    </Page>
  );
}

export function Details({ recording }: { recording: RecordingDetail }) {
  const { patient, simulated, bad_moment } = recording;
  return (
    <p class="row muted">
      <span>
        Patient{" "}
        <a href={may(CLINIC) ? links.patient(patient) : links.recordings({ patient })}>{patient}</a>
      </span>
      <time dateTime={recording.recorded_at}>
        {formatMoment(recording.recorded_at, recording.utc_offset_min)}
      </time>
      {answersOf(recording)}
      {bad_moment && <BadMomentBadge />}
      {simulated && <SimulatedBadge />}
    </p>
  );
}
