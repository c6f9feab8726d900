import { median } from "d3-array";
import { Table } from "../../ui/table";
import { formatDay, formatQuantity } from "../format";
import { links } from "../routes";
import {
  DAY_MS,
  isNotWorking,
  isWorking,
  type MarkedChange,
  SCORE,
  type Series,
  type Valued,
} from "./series";

type Column = [name: string, values: (dots: Valued[]) => number[]];

const where = (test: (dot: Valued) => boolean) => (dots: Valued[]) =>
  dots.filter(test).map(({ value }) => value);

export function Summary({ series: { metric, sides, changes, sinceMs } }: { series: Series }) {
  const newestMs = Math.max(...sides.map(({ valued }) => valued.at(-1)?.clockMs ?? 0));
  const columns: Column[] = [
    ["All", where(() => true)],
    ["On", where(isWorking)],
    ["Off", where(isNotWorking)],
    ["Newest 3 days", where(({ clockMs }) => clockMs > newestMs - 3 * DAY_MS)],
  ];
  const latest = changes.filter(({ clockMs }) => clockMs === sinceMs).at(-1);
  const fromMs = changes.filter(({ clockMs }) => clockMs < sinceMs).at(-1)?.clockMs ?? 0;
  const rows = sides.flatMap(({ name, valued }) => {
    if (!latest) return [{ name, valued }];
    const before = valued.filter(({ clockMs }) => clockMs >= fromMs && clockMs < sinceMs);
    const since = valued.filter(({ clockMs }) => clockMs >= sinceMs);
    return [
      { name: `${name}, before change ${latest.number}`, valued: before },
      { name: `${name}, since`, valued: since },
    ];
  });
  if (metric === SCORE) {
    columns.push([
      "People’s ratings",
      (dots) => dots.flatMap(({ ratings }) => ratings.flatMap(({ score }) => score ?? [])),
    ]);
  }
  const figure = (value: number) =>
    metric === SCORE ? value.toFixed(1) : formatQuantity(value, metric.unit);
  return (
    <Table label="Medians" columns={["Median (number)", ...columns.map(([name]) => name)]}>
      {rows.map(({ name, valued }) => (
        <tr key={name}>
          <th scope="row">{name}</th>
          {columns.map(([column, pick]) => {
            const values = pick(valued);
            const middle = median(values);
            return (
              <td key={column} class="figures">
                {middle === undefined ? (
                  "–"
                ) : (
                  <>
                    <strong>{figure(middle)}</strong> <span class="muted">({values.length})</span>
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

export function Changes({ series, most }: { series: Series; most: number }) {
  const { changes } = series;
  if (changes.length === 0) return null;
  return (
    <ul class="changes note" aria-label="Changes of medication">
      {changes.length > most && (
        <li>
          The last {most} of {changes.length} changes of medication:
        </li>
      )}
      {changes.slice(-most).map((change) => (
        <li key={change.id}>
          <strong class="change-number">{change.number}</strong> {formatDay(change.day)}:{" "}
          <span class="typed">{change.description}</span>
          <BeforeAndAfter series={series} change={change} />
        </li>
      ))}
    </ul>
  );
}

/** The last recording before the change, and the last before the next one, in the same state. */
function BeforeAndAfter({ series, change }: { series: Series; change: MarkedChange }) {
  const untilMs = series.changes[change.number]?.clockMs ?? Number.POSITIVE_INFINITY;
  return series.sides.map(({ name, valued }) => {
    const ordinary = valued.filter(({ bad_moment }) => !bad_moment);
    const after = ordinary
      .filter(({ clockMs }) => clockMs >= change.clockMs && clockMs < untilMs)
      .at(-1);
    const alike = ordinary.filter(
      (dot) => dot.clockMs < change.clockMs && dot.medication === after?.medication,
    );
    const before = alike.filter((dot) => dot.last_dose === after?.last_dose).at(-1) ?? alike.at(-1);
    return (
      before &&
      after && (
        <a key={name} class="on-screen" href={links.compare(before.recording, after.recording)}>
          Before and after, {name.toLowerCase()}
        </a>
      )
    );
  });
}
