import { useQuery } from "@tanstack/preact-query";
import { least } from "d3-array";
import { Columns2 } from "lucide-preact";
import { useState } from "preact/hooks";
import type { RecordingSummary } from "../../api/schema";
import { SelectField } from "../../ui/controls";
import { formatDateTime } from "../core/format";
import { Card, QueryView } from "../core/page";
import { links } from "../core/routes";
import { recordingsQuery } from "../recordings/queries";

const MAX_CANDIDATES = 1000;
const SAME_VISIT_MS = 30 * 60_000;

const timeOf = ({ recorded_at }: RecordingSummary) => Date.parse(recorded_at);

/**
 * A card that offers the patient's other recordings of the same task for a side-by-side comparison.
 */
export function CompareCard({ recording }: { recording: RecordingSummary }) {
  const { id, patient, task, limb, modality } = recording;
  const query = useQuery({
    ...recordingsQuery({ patient, state: "analysed" }, MAX_CANDIDATES),
    refetchInterval: false,
    select: ({ items }) =>
      items.filter(
        (each) =>
          each.task === task && each.limb === limb && each.modality === modality && each.id !== id,
      ),
  });
  return (
    <Card title="Compare side by side">
      <QueryView query={query} subject="the other recordings">
        {(others) => <ComparisonChoices recording={recording} others={others} />}
      </QueryView>
    </Card>
  );
}

function ComparisonChoices({
  recording,
  others,
}: {
  recording: RecordingSummary;
  others: RecordingSummary[];
}) {
  const [picked, setPicked] = useState(others[0]?.id ?? "");
  if (others.length === 0)
    return <p class="muted">The patient has no other recording of this task.</p>;

  const distanceMs = (other: RecordingSummary) => Math.abs(timeOf(other) - timeOf(recording));
  const earlier = others.filter(
    (each) => each.side === recording.side && timeOf(each) < timeOf(recording),
  );
  const opposite = others.filter(({ side }) => side && recording.side && side !== recording.side);
  const suggestions = {
    "The other side": least(
      opposite.filter((each) => distanceMs(each) < SAME_VISIT_MS),
      distanceMs,
    ),
    "The one before": earlier[0],
    "The earliest": earlier.length > 1 ? earlier.at(-1) : undefined,
  };

  /** Return the link that compares the two recordings, with the earlier one on the left. */
  function comparisonLink(other: RecordingSummary) {
    const isEarlier = timeOf(other) < timeOf(recording);
    return isEarlier
      ? links.compare(other.id, recording.id)
      : links.compare(recording.id, other.id);
  }

  const chosen = others.find(({ id }) => id === picked);
  return (
    <>
      <div class="row">
        {Object.entries(suggestions).map(
          ([name, other]) =>
            other && (
              <a key={name} class="button" href={comparisonLink(other)}>
                {name}
              </a>
            ),
        )}
      </div>
      <div class="field-with-button">
        <SelectField
          label="Or another recording"
          options={others.map(({ id, recorded_at, utc_offset_min, side, limb }) => [
            id,
            formatDateTime(recorded_at, utc_offset_min) +
              (limb === "body" ? "" : `, ${side ?? "side unknown"}`),
          ])}
          value={picked}
          onChange={setPicked}
        />
        {chosen && (
          <a class="button" href={comparisonLink(chosen)}>
            <Columns2 />
            Compare
          </a>
        )}
      </div>
    </>
  );
}
