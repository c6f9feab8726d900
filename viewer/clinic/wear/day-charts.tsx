import { max, range } from "d3-array";
import { useState } from "preact/hooks";
import type { Span, WearDay, WornRound } from "../../api/schema";
import { SegmentedControl } from "../../ui/controls";
import { formatDay } from "../core/format";
import { links } from "../core/routes";
import { Plot, type Scales } from "../course/plot";
import { DiaryLegend, DiaryMarks, diaryTimesS } from "./diary";
import { useInstrument } from "./instrument";
import { describeMetric, WEAR_METRICS } from "./metrics";
import { formatTime, HOUR_S } from "./time";

const LIMBS = [
  ["wrist", "Wrist"],
  ["ankle", "Ankle"],
] as const;
const PX_PER_TICK = 60;

interface Props {
  code: string;
  wear: WearDay;
  chosen?: WornRound;
}

/**
 * One bar chart per metric for a day of wear. Each bar is a round of 3 minutes and links to its
 * replay; `chosen` is highlighted.
 */
export function DayCharts({ code, wear, chosen }: Props) {
  const [selectedLimb, setLimb] = useState<"wrist" | "ankle">("wrist");
  const { day, side, rounds, not_worn, doses_s } = wear;
  const hasAnkle = rounds.some(({ round }) => round.ankle);
  const limb = hasAnkle ? selectedLimb : "wrist";
  const ofLimb = rounds.flatMap(({ round }) => {
    const symptoms = limb === "wrist" ? round : round.ankle;
    return symptoms ? [{ round, symptoms }] : [];
  });
  const { instrument, control } = useInstrument(ofLimb.map(({ symptoms }) => symptoms));
  const bars = ofLimb.filter(({ symptoms }) => symptoms.instrument === instrument);
  const canReplay = bars.every(({ round }) => round.instrument === "gyroscope");
  const asleep = rounds.map(({ round }) => round).filter(({ asleep }) => asleep);
  const domain = timeDomainS(wear);
  const ticks = (widthPx: number) => {
    const hours = Math.ceil((((domain[1] - domain[0]) / HOUR_S) * PX_PER_TICK) / widthPx);
    return range(domain[0], domain[1] + 1, hours * HOUR_S).map((s) => [s, formatTime(s)] as const);
  };
  return (
    <section class="card charts wear-day stack tight" aria-label="The day">
      <div class="row space-between">
        <h2>
          {formatDay(day)}{" "}
          <span class="note">
            {[side, limb].filter(Boolean).join(" ")} · each bar is 3 minutes; click one{" "}
            {canReplay ? "to replay it" : "for its figures"}
          </span>
        </h2>
        {hasAnkle && (
          <SegmentedControl label="Sensor" options={LIMBS} value={limb} onChange={setLimb} />
        )}
      </div>
      {control}
      {WEAR_METRICS[instrument].map((metric, index) => (
        <div key={metric.key}>
          <h3>
            {metric.label}, {metric.unit}
          </h3>
          <Plot
            label={metric.label}
            range={[
              0,
              Math.max(metric.minScale, max(bars, ({ symptoms }) => symptoms[metric.key]) ?? 0),
            ]}
            domain={domain}
            ticks={ticks}
          >
            {(scales) => (
              <>
                {not_worn.map((span) => (
                  <rect key={span.start_s} class="not-worn" {...columnRect(span, scales, domain)} />
                ))}
                {asleep.map((span) => (
                  <rect key={span.start_s} class="asleep" {...columnRect(span, scales, domain)} />
                ))}
                {bars.map(({ round, symptoms }, index) => {
                  const fullColumn = columnRect(round, scales, domain);
                  const top = Math.min(scales.y(symptoms[metric.key] ?? 0), scales.y(0) - 1);
                  const title = `${formatTime(round.start_s)} · ${describeMetric(symptoms, metric)}`;
                  return (
                    <a
                      key={`${round.start_s} ${index}`}
                      class="round"
                      href={links.wear(code, { day, at: `${Math.ceil(round.start_s) + 1}` })}
                      aria-label={title}
                      aria-current={round === chosen?.round}
                      {...{ tabindex: -1 }}
                    >
                      <title>{title}</title>
                      <rect class="column" {...fullColumn} />
                      <rect
                        class={metric.className}
                        {...fullColumn}
                        y={top}
                        height={scales.y(0) - top}
                      />
                    </a>
                  );
                })}
                {doses_s.map((atS) => (
                  <path
                    key={atS}
                    class="dose"
                    d={`M${scales.x(atS)} ${2 * scales.markerRowY}V${scales.y(0)}`}
                  >
                    <title>Dose at {formatTime(atS)}</title>
                  </path>
                ))}
                {index === 0 && <DiaryMarks code={code} wear={wear} scales={scales} />}
              </>
            )}
          </Plot>
        </div>
      ))}
      <DiaryLegend />
    </section>
  );
}

/** Return the smallest range of whole hours that contains all of the day's data. */
function timeDomainS(wear: WearDay): [number, number] {
  const spans = [...wear.rounds.map(({ round }) => round), ...wear.not_worn];
  const hours = [...spans.flatMap((s) => [s.start_s, s.end_s]), ...diaryTimesS(wear)].map(
    (atS) => atS / HOUR_S,
  );
  const first = Math.max(0, Math.floor(Math.min(...hours)));
  return [
    first * HOUR_S,
    Math.min(24, Math.max(first + 1, Math.ceil(Math.max(...hours)))) * HOUR_S,
  ];
}

function columnRect(span: Span, { x, y, markerRowY }: Scales, [firstS, lastS]: [number, number]) {
  const [left, right] = [x(Math.max(span.start_s, firstS)), x(Math.min(span.end_s, lastS))];
  const top = 2 * markerRowY;
  return { x: left, width: Math.max(1, right - left), y: top, height: y(0) - top };
}
