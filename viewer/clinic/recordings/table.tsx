import type { RecordingSummary } from "../../api/schema";
import { Table } from "../../ui/table";
import { capitalise, formatMoment } from "../format";
import { isMachineHidden } from "../rating/preferences";
import { linkTo, RatingMarks, SimulatedBadge, StateBadge, useTitle } from "./labels";

const COLUMNS = ["Recorded", "Patient", "Task", "Side", "Machine’s score", "Ratings", "State"];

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
  const { patient, simulated, side } = recording;
  const task = useTitle({ ...recording, side: null });
  return (
    <tr>
      <th scope="row" class="figures">
        <a class="row-link" href={linkTo(recording)}>
          {formatMoment(recording.recorded_at, recording.utc_offset_min)}
        </a>
      </th>
      <td>
        <span class="row">
          {patient} {simulated && <SimulatedBadge />}
        </span>
      </td>
      <td>{task}</td>
      <td>{side ? capitalise(side) : <span class="muted">Unknown</span>}</td>
      <td>
        <Score recording={recording} />
      </td>
      <td>
        <span class="row">
          {!isMachineHidden(recording) && <RatingMarks ratings={recording.ratings} />}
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
  if (isMachineHidden(recording)) return <span class="muted">Hidden</span>;
  if (score === null) return <span class="muted">No score</span>;
  return (
    <span class="score-pips figures">
      <strong>{score}</strong>
      {[1, 2, 3, 4].map((step) => (
        <i key={step} data-reached={step <= score} />
      ))}
    </span>
  );
}
