import { group } from "d3-array";
import type { LastDose, Medication } from "../../api/schema";
import { DAY_MS } from "../../api/time";
import { PointMark, RatingMarks } from "./marks";
import { Plot } from "./plot";
import { type ChartPoint, medianValue, type Series, type SideSeries, scorerLabel } from "./series";

/**
 * A way to group recordings along the x axis, such as by hour of the day. The axis has `binCount`
 * bins of width 1, each with its own median.
 */
export interface Grouping {
  title: string;
  binCount: number;
  ticks: (readonly [at: number, text: string])[];
  /**
   * Return a recording's x position, or undefined if the patient did not give the answer that it
   * depends on.
   */
  position: (point: ChartPoint, index: number) => number | undefined;
}

const HOURS_PER_BIN = 3;
const GOLDEN_RATIO = 0.618;

/** The groupings of the three small charts. */
export const GROUPINGS: Grouping[] = [
  {
    title: "By hour of the day",
    binCount: 24 / HOURS_PER_BIN,
    ticks: [0, 6, 12, 18, 24].map((hour) => [hour / HOURS_PER_BIN, `${hour}`]),
    position: ({ wallClockMs }) =>
      ((24 / HOURS_PER_BIN) * (((wallClockMs % DAY_MS) + DAY_MS) % DAY_MS)) / DAY_MS,
  },
  byAnswer<LastDose>("By hours since the dose", ({ last_dose }) => last_dose, {
    "under-1h": "<1",
    "1-2h": "1–2",
    "2-3h": "2–3",
    "3-4h": "3–4",
    "over-4h": ">4",
  }),
  byAnswer<Medication>("By medication state", ({ medication }) => medication, {
    on: "On",
    dyskinesia: "Dyskinesia",
    off: "Off",
  }),
];

function byAnswer<Answer extends string>(
  title: string,
  answerOf: (point: ChartPoint) => Answer | null,
  names: { [A in Answer]?: string },
): Grouping {
  const answers = Object.keys(names);
  return {
    title,
    binCount: answers.length,
    ticks: Object.values(names).map((name, bin) => [bin + 0.5, `${name}`]),
    position(point, index) {
      const bin = answers.indexOf(answerOf(point) ?? "");
      // Jitter the points within their bin, so that those with equal values can each be seen and
      // clicked.
      return bin < 0 ? undefined : bin + 0.2 + 0.6 * ((0.5 + index * GOLDEN_RATIO) % 1);
    },
  };
}

interface Props {
  grouping: Grouping;
  series: Series;
  side: SideSeries;
}

/**
 * The plot of one side under a grouping. Points from before the last medication change, or from
 * another scorer or method version than the newest result's, are faded and left out of the medians.
 */
export function GroupedPlot({
  grouping: { title, binCount, ticks, position },
  series,
  side,
}: Props) {
  const placed = side.scored.flatMap((point, index) => {
    const at = position(point, index);
    return at === undefined ? [] : { ...point, binX: at };
  });
  const isCurrent = (point: ChartPoint) =>
    point.wallClockMs >= series.lastChangeMs && series.currentScorers.includes(scorerLabel(point));
  const byBin = [...group(placed.filter(isCurrent), ({ binX }) => Math.floor(binX))];
  return (
    <Plot
      label={`${side.name}: ${title}`}
      range={series.range}
      domain={[0, binCount]}
      ticks={() => ticks}
    >
      {({ x, y, markerRowY }) => (
        <>
          {placed.length === 0 && (
            <text class="tick" x={x(binCount / 2)} y={markerRowY + 6} text-anchor="middle">
              Nothing to show
            </text>
          )}
          {placed.map((point) => (
            <g key={point.recording} class={isCurrent(point) ? undefined : "earlier"}>
              <RatingMarks point={point} series={series} x={x(point.binX)} y={y} />
              <PointMark point={point} series={series} x={x(point.binX)} y={y(point.value)} />
            </g>
          ))}
          <path
            class="glyph median"
            d={byBin
              .map(
                ([bin, points]) =>
                  `M${x(bin + 0.08)} ${y(medianValue(points) ?? 0)}H${x(bin + 0.92)}`,
              )
              .join("")}
          />
        </>
      )}
    </Plot>
  );
}
