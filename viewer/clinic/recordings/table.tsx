import type { RecordingSummary } from "../../api/schema";
import { capitalise, formatMoment } from "../format";
import { links } from "../routes";
import { isWatchable, SimulatedBadge, StateBadge, useTaskTitle } from "./labels";

const COLUMNS = ["Recorded", "Patient", "Task", "Side", "Score", "State"];

export function RecordingTable({ recordings }: { recordings: RecordingSummary[] }) {
  return (
    <div class="recordings">
      <table>
        <thead>
          <tr>
            {COLUMNS.map((column) => (
              <th key={column} scope="col">
                {column}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {recordings.map((recording) => (
            <Row key={recording.id} recording={recording} />
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Row({ recording }: { recording: RecordingSummary }) {
  const { id, patient, simulated, side, state, score } = recording;
  const task = useTaskTitle(recording.task);
  return (
    <tr>
      <th scope="row" class="figures">
        <a href={isWatchable(recording) ? links.live(id) : links.replay(id)}>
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
        {score !== null && <Score score={score} />}
        {score === null && <span class="muted">{state === "analysed" ? "No score" : "–"}</span>}
      </td>
      <td>
        <StateBadge recording={recording} />
      </td>
    </tr>
  );
}

function Score({ score }: { score: number }) {
  return (
    <span class="score-pips figures">
      <strong>{score}</strong>
      {[1, 2, 3, 4].map((step) => (
        <i key={step} data-reached={step <= score} />
      ))}
    </span>
  );
}
