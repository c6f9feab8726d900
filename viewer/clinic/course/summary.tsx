import { group, median } from "d3-array";
import { DAY_MS } from "../../api/time";
import { Table } from "../../ui/table";
import { formatChance, formatDay, formatQuantity } from "../core/format";
import { links } from "../core/routes";
import {
  isMedicationOff,
  isMedicationOn,
  type NumberedChange,
  SCORE_METRIC,
  type ScoredPoint,
  type Series,
  scorerLabel,
} from "./series";

type Column = [name: string, values: (points: ScoredPoint[]) => number[]];

const valuesWhere = (test: (point: ScoredPoint) => boolean) => (points: ScoredPoint[]) =>
  points.filter(test).map(({ value }) => value);

/**
 * A table of medians by side and medication state, split into before and since the last medication
 * change. Each scorer and method version has rows of its own.
 */
export function MedianTable({
  series: { metric, sides, changes, lastChangeMs, scorers },
}: {
  series: Series;
}) {
  const newestMs = Math.max(...sides.map(({ scored }) => scored.at(-1)?.wallClockMs ?? 0));
  const columns: Column[] = [
    ["All", valuesWhere(() => true)],
    ["On", valuesWhere(isMedicationOn)],
    ["Off", valuesWhere(isMedicationOff)],
    ["Latest 3 days", valuesWhere(({ wallClockMs }) => wallClockMs > newestMs - 3 * DAY_MS)],
  ];
  const latest = changes.filter(({ wallClockMs }) => wallClockMs === lastChangeMs).at(-1);
  const fromMs =
    changes.filter(({ wallClockMs }) => wallClockMs < lastChangeMs).at(-1)?.wallClockMs ?? 0;
  const periods = sides.flatMap(({ name, scored }) => {
    if (!latest) return [{ name, scored }];
    const before = scored.filter(
      ({ wallClockMs }) => wallClockMs >= fromMs && wallClockMs < lastChangeMs,
    );
    const since = scored.filter(({ wallClockMs }) => wallClockMs >= lastChangeMs);
    return [
      { name: `${name}, before change ${latest.number}`, scored: before },
      { name: `${name}, since change ${latest.number}`, scored: since },
    ];
  });
  const rows = periods.flatMap(({ name, scored }) =>
    scorers.length < 2 || scored.length === 0
      ? [{ name, scored }]
      : [...group(scored, scorerLabel)].map(([scorer, scored]) => ({
          name: `${name}, ${scorer}`,
          scored,
        })),
  );
  if (metric === SCORE_METRIC) {
    columns.push([
      "People’s ratings",
      (points) => points.flatMap(({ ratings }) => ratings.flatMap(({ score }) => score ?? [])),
    ]);
  }
  const formatValue = (value: number) =>
    metric === SCORE_METRIC ? value.toFixed(1) : formatQuantity(value, metric.unit);
  return (
    <Table label="Medians" columns={["Median (count)", ...columns.map(([name]) => name)]}>
      {rows.map(({ name, scored }) => (
        <tr key={name}>
          <th scope="row">{name}</th>
          {columns.map(([column, pick]) => {
            const values = pick(scored);
            const medianValue = median(values);
            return (
              <td key={column} class="tabular-nums">
                {medianValue === undefined ? (
                  "–"
                ) : (
                  <>
                    <strong>{formatValue(medianValue)}</strong>{" "}
                    <span class="muted">({values.length})</span>
                  </>
                )}
              </td>
            );
          })}
        </tr>
      ))}
    </Table>
  );
}

/** Each side's newest score with its probabilities. Renders nothing if none of them has any. */
export function LatestScores({ series: { sides } }: { series: Series }) {
  const latest = sides.flatMap(({ name, scored }) => {
    const point = scored.at(-1);
    return point?.likely_rating ? { name, point } : [];
  });
  if (latest.length === 0) return null;
  return (
    <ul class="changes note" aria-label="Latest scores">
      {latest.map(({ name, point }) => (
        <li key={name}>
          {name}: the latest score is {point.score} ({formatDay(point.wallClockMs)}). Predicted
          clinician’s rating: <strong>{point.likely_rating}</strong> (
          {point.score_probabilities
            ?.map((chance, n) => `${n}:\u00a0${formatChance(chance)}`)
            .join(", ")}
          ).
        </li>
      ))}
    </ul>
  );
}

/** The numbered list of the charted medication changes, limited to the last `maxChanges`. */
export function MedicationChangeList({
  series,
  maxChanges,
}: {
  series: Series;
  maxChanges: number;
}) {
  const { changes } = series;
  if (changes.length === 0) return null;
  return (
    <ul class="changes note" aria-label="Changes of medication">
      {changes.length > maxChanges && (
        <li>
          The last {maxChanges} of {changes.length} changes of medication:
        </li>
      )}
      {changes.slice(-maxChanges).map((change) => (
        <li key={change.id}>
          <strong class="change-number">{change.number}</strong> {formatDay(change.day)}:{" "}
          <span class="user-text">{change.description}</span>
          <ComparisonLinks series={series} change={change} />
        </li>
      ))}
    </ul>
  );
}

/**
 * For each side, a link that compares the last recording before the next change with the last one
 * before this change in the same medication state and of the same method version.
 */
function ComparisonLinks({ series, change }: { series: Series; change: NumberedChange }) {
  const untilMs = series.changes[change.number]?.wallClockMs ?? Number.POSITIVE_INFINITY;
  return series.sides.map(({ name, scored }) => {
    const ordinary = scored.filter(({ bad_moment }) => !bad_moment);
    const after = ordinary
      .filter(({ wallClockMs }) => wallClockMs >= change.wallClockMs && wallClockMs < untilMs)
      .at(-1);
    const sameState = ordinary.filter(
      (point) =>
        point.wallClockMs < change.wallClockMs &&
        point.medication === after?.medication &&
        point.method_version === after.method_version,
    );
    const before =
      sameState.filter((point) => point.last_dose === after?.last_dose).at(-1) ?? sameState.at(-1);
    return (
      before &&
      after && (
        <a key={name} class="screen-only" href={links.compare(before.recording, after.recording)}>
          Before and after, {name.toLowerCase()}
        </a>
      )
    );
  });
}
