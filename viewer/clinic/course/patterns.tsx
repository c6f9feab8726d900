import { group } from "d3-array";
import type { LastDose, Medication } from "../../api/schema";
import { DotMark, RatingMarks } from "./marks";
import { Plot } from "./plot";
import { DAY_MS, type Dot, medianOf, type Series, type SideSeries } from "./series";

/** A way to lay recordings out along an axis. Each whole step of it has a median. */
export interface Pattern {
  title: string;
  steps: number;
  ticks: (readonly [at: number, text: string])[];
  /** Undefined where the patient has not said. */
  place: (dot: Dot, index: number) => number | undefined;
}

const HOURS_PER_STEP = 3;
const GOLDEN_RATIO = 0.618;

export const PATTERNS: Pattern[] = [
  {
    title: "By hour of the day",
    steps: 24 / HOURS_PER_STEP,
    ticks: [0, 6, 12, 18, 24].map((hour) => [hour / HOURS_PER_STEP, `${hour}`]),
    place: ({ clockMs }) =>
      ((24 / HOURS_PER_STEP) * (((clockMs % DAY_MS) + DAY_MS) % DAY_MS)) / DAY_MS,
  },
  byAnswer<LastDose>("By hours since the dose", ({ last_dose }) => last_dose, {
    "under-1h": "<1",
    "1-2h": "1–2",
    "2-3h": "2–3",
    "3-4h": "3–4",
    "over-4h": ">4",
  }),
  byAnswer<Medication>("By medication: on against off", ({ medication }) => medication, {
    on: "On",
    dyskinesia: "Dyskinesia",
    off: "Off",
  }),
];

function byAnswer<Answer extends string>(
  title: string,
  answerOf: (dot: Dot) => Answer | null,
  names: { [A in Answer]?: string },
): Pattern {
  const answers = Object.keys(names);
  return {
    title,
    steps: answers.length,
    ticks: Object.values(names).map((name, step) => [step + 0.5, `${name}`]),
    place(dot, index) {
      const step = answers.indexOf(answerOf(dot) ?? "");
      // Spread out, so that equal values can each be seen and opened.
      return step < 0 ? undefined : step + 0.2 + 0.6 * ((0.5 + index * GOLDEN_RATIO) % 1);
    },
  };
}

interface Props {
  pattern: Pattern;
  series: Series;
  of: SideSeries;
}

export function PatternPlot({ pattern: { title, steps, ticks, place }, series, of }: Props) {
  const placed = of.valued.flatMap((dot, index) => {
    const at = place(dot, index);
    return at === undefined ? [] : { ...dot, along: at };
  });
  const isCurrent = ({ clockMs }: Dot) => clockMs >= series.sinceMs;
  const bySteps = [...group(placed.filter(isCurrent), ({ along }) => Math.floor(along))];
  return (
    <Plot
      label={`${of.name}: ${title}`}
      range={series.range}
      domain={[0, steps]}
      ticks={() => ticks}
    >
      {({ x, y, laneY }) => (
        <>
          {placed.length === 0 && (
            <text class="tick" x={x(steps / 2)} y={laneY + 6} text-anchor="middle">
              Nothing to show
            </text>
          )}
          {placed.map((dot) => (
            <g key={dot.recording} class={isCurrent(dot) ? undefined : "earlier"}>
              <RatingMarks dot={dot} series={series} x={x(dot.along)} y={y} />
              <DotMark dot={dot} series={series} x={x(dot.along)} y={y(dot.value)} />
            </g>
          ))}
          <path
            class="glyph median"
            d={bySteps
              .map(
                ([step, dots]) => `M${x(step + 0.08)} ${y(medianOf(dots) ?? 0)}H${x(step + 0.92)}`,
              )
              .join("")}
          />
        </>
      )}
    </Plot>
  );
}
