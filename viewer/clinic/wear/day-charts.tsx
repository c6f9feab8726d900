import { max, range } from "d3-array";
import { useState } from "preact/hooks";
import type { Span, WearDay, WornRound } from "../../api/schema";
import { Segmented } from "../../ui/controls";
import { Plot, type Scales } from "../course/plot";
import { formatDay } from "../format";
import { links } from "../routes";
import { formatTime, HOUR_S } from "./clock";
import { Diary, DiaryKey, timesOfDiary } from "./diary";
import { describe, FIGURES } from "./figures";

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

export function DayCharts({ code, wear, chosen }: Props) {
  const [wanted, setLimb] = useState<"wrist" | "ankle">("wrist");
  const { day, side, rounds, not_worn, doses_s } = wear;
  const hasAnkle = rounds.some(({ round }) => round.ankle);
  const limb = hasAnkle ? wanted : "wrist";
  const bars = rounds.flatMap(({ round }) => {
    const own = limb === "wrist" ? round : round.ankle;
    return own ? [{ round, own }] : [];
  });
  const asleep = rounds.map(({ round }) => round).filter(({ asleep }) => asleep);
  const domain = hoursOf(wear);
  const ticks = (widthPx: number) => {
    const hours = Math.ceil((((domain[1] - domain[0]) / HOUR_S) * PX_PER_TICK) / widthPx);
    return range(domain[0], domain[1] + 1, hours * HOUR_S).map((s) => [s, formatTime(s)] as const);
  };
  return (
    <section class="card charts wear-day stack tight" aria-label="The day">
      <div class="row spread">
        <h2>
          {formatDay(day)}{" "}
          <span class="note">
            {[side, limb].filter(Boolean).join(" ")} · a bar is 3 minutes: click one to replay it
          </span>
        </h2>
        {hasAnkle && <Segmented label="Sensor" options={LIMBS} value={limb} onChange={setLimb} />}
      </div>
      {FIGURES.map((figure, place) => (
        <div key={figure.key}>
          <h3>
            {figure.label}, {figure.unit}
          </h3>
          <Plot
            label={figure.label}
            range={[0, Math.max(figure.least, max(bars, ({ own }) => own[figure.key]) ?? 0)]}
            domain={domain}
            ticks={ticks}
          >
            {(scales) => (
              <>
                {not_worn.map((span) => (
                  <rect key={span.start_s} class="unworn" {...column(span, scales, domain)} />
                ))}
                {asleep.map((span) => (
                  <rect key={span.start_s} class="asleep" {...column(span, scales, domain)} />
                ))}
                {bars.map(({ round, own }) => {
                  const whole = column(round, scales, domain);
                  const top = Math.min(scales.y(own[figure.key] ?? 0), scales.y(0) - 1);
                  const title = `${formatTime(round.start_s)} · ${describe(own, figure)}`;
                  return (
                    <a
                      key={round.start_s}
                      class="round"
                      href={links.wear(code, { day, at: `${Math.ceil(round.start_s) + 1}` })}
                      aria-label={title}
                      aria-current={round === chosen?.round}
                      {...{ tabindex: -1 }}
                    >
                      <title>{title}</title>
                      <rect class="column" {...whole} />
                      <rect class={figure.look} {...whole} y={top} height={scales.y(0) - top} />
                    </a>
                  );
                })}
                {doses_s.map((atS) => (
                  <path
                    key={atS}
                    class="dose"
                    d={`M${scales.x(atS)} ${2 * scales.laneY}V${scales.y(0)}`}
                  >
                    <title>Dose at {formatTime(atS)}</title>
                  </path>
                ))}
                {place === 0 && <Diary code={code} wear={wear} scales={scales} />}
              </>
            )}
          </Plot>
        </div>
      ))}
      <DiaryKey />
    </section>
  );
}

/** The whole hours that hold all that happened. */
function hoursOf(wear: WearDay): [number, number] {
  const spans = [...wear.rounds.map(({ round }) => round), ...wear.not_worn];
  const hours = [...spans.flatMap((s) => [s.start_s, s.end_s]), ...timesOfDiary(wear)].map(
    (atS) => atS / HOUR_S,
  );
  const first = Math.max(0, Math.floor(Math.min(...hours)));
  return [
    first * HOUR_S,
    Math.min(24, Math.max(first + 1, Math.ceil(Math.max(...hours)))) * HOUR_S,
  ];
}

function column(span: Span, { x, y, laneY }: Scales, [firstS, lastS]: [number, number]) {
  const [left, right] = [x(Math.max(span.start_s, firstS)), x(Math.min(span.end_s, lastS))];
  const top = 2 * laneY;
  return { x: left, width: Math.max(1, right - left), y: top, height: y(0) - top };
}
