import type { RecordingSummary } from "../../api/schema";
import { Table } from "../../ui/table";
import { capitalise, formatDateTime } from "../core/format";
import { isMachineScoreHidden } from "./blinding";
import {
  OutdatedBadge,
  RatingLabels,
  recordingLink,
  SimulatedBadge,
  StateBadge,
  useTitleWithSide,
} from "./labels";

const COLUMNS = ["Recorded", "Patient", "Task", "Side", "Machine’s score", "Ratings", "State"];

/** A table of recordings with their scores, ratings and states. Each row links to its recording. */
export function RecordingTable({ recordings }: { recordings: RecordingSummary[] }) {
  return (
    <Table label="Table of recordings" columns={COLUMNS}>
      {recordings.map((recording) => (
        <Row key={recording.id} recording={recording} />
      ))}
    </Table>
  );
}

function Row({ recording }: { recording: RecordingSummary }) {
  const { patient, simulated, side, limb } = recording;
  const task = useTitleWithSide({ ...recording, side: null });
  return (
    <tr>
      <th scope="row" class="tabular-nums">
        <a class="row-link" href={recordingLink(recording)}>
          {formatDateTime(recording.recorded_at, recording.utc_offset_min)}
        </a>
      </th>
      <td>
        <span class="row">
          {patient} {simulated && <SimulatedBadge />}
        </span>
      </td>
      <td>{task}</td>
      <td>
        {side ? (
          capitalise(side)
        ) : limb === "body" ? (
          "Whole body"
        ) : (
          <span class="muted">Unknown</span>
        )}
      </td>
      <td>
        <span class="row">
          <Score recording={recording} />
          <OutdatedBadge methodVersion={recording.method_version} />
        </span>
      </td>
      <td>
        <span class="row">
          {!isMachineScoreHidden(recording) && <RatingLabels ratings={recording.ratings} />}
        </span>
      </td>
      <td>
        <StateBadge recording={recording} />
      </td>
    </tr>
  );
}

function Score({ recording }: { recording: RecordingSummary }) {
  const { state, score } = recording;
  if (state !== "analysed") return <span class="muted">–</span>;
  if (isMachineScoreHidden(recording)) return <span class="muted">Hidden</span>;
  if (score === null) return <span class="muted">No score</span>;
  return (
    <span class="score-pips tabular-nums">
      <strong>{score}</strong>
      {[1, 2, 3, 4].map((step) => (
        <i key={step} data-reached={step <= score} />
      ))}
    </span>
  );
}
