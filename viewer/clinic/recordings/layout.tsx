import { useQuery } from "@tanstack/preact-query";
import type { ComponentChildren } from "preact";
import type { RecordingDetail } from "../../api/schema";
import { formatDateTime } from "../core/format";
import { formatAnswers, SUPPORT_LABELS } from "../core/labels";
import { Page, QueryView } from "../core/page";
import { links } from "../core/routes";
import { CLINICAL_ROLES, hasRole } from "../session/roles";
import { BadMomentBadge, SimulatedBadge, useTitleWithSide } from "./labels";
import { recordingQuery } from "./queries";

interface Props {
  id: string;
  children: (recording: RecordingDetail) => ComponentChildren;
}

/**
 * The layout of a page about one recording. It loads the recording, shows its task, patient and
 * time, and passes it to `children`.
 */
export function RecordingLayout({ id, children }: Props) {
  const query = useQuery(recordingQuery(id));
  const recording = query.data;
  const title = useTitleWithSide(recording ?? { task: "Recording" });
  return (
    <Page title={title} details={recording && <RecordingDetails recording={recording} />}>
      <QueryView query={query} subject="the recording">
        {children}
      </QueryView>
    </Page>
  );
}

/** One line with a recording's patient, time, answers and badges. */
export function RecordingDetails({ recording }: { recording: RecordingDetail }) {
  const { patient, simulated, bad_moment, limb, height_m, support } = recording;
  return (
    <p class="row muted">
      <span>
        Patient{" "}
        <a href={hasRole(CLINICAL_ROLES) ? links.patient(patient) : links.recordings({ patient })}>
          {patient}
        </a>
      </span>
      <time dateTime={recording.recorded_at}>
        {formatDateTime(recording.recorded_at, recording.utc_offset_min)}
      </time>
      {formatAnswers(recording)}
      {limb === "body" && (
        <>
          <span>{height_m ? `Height ${height_m.toFixed(2)} m` : "Height unknown"}</span>
          <span>{support ? `${SUPPORT_LABELS[support]}, as reported` : "Help not reported"}</span>
        </>
      )}
      {bad_moment && <BadMomentBadge />}
      {simulated && <SimulatedBadge />}
    </p>
  );
}
