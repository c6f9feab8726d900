import { scaleUtc } from "d3-scale";
import { formatDay, formatWallClock } from "../format";
import { links } from "../routes";
import { DotMark, Glyph, Mark, RatingMarks } from "./marks";
import { Plot } from "./plot";
import { DAY_MS, isNotWorking, type Series, type SideSeries, scorerOf, trendOf } from "./series";

const TICK_SPACE_PX = 90;
const dayAndMonth = new Intl.DateTimeFormat("en-GB", {
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});
const monthAndYear = new Intl.DateTimeFormat("en-GB", {
  month: "short",
  year: "numeric",
  timeZone: "UTC",
});

interface Props {
  code: string;
  series: Series;
  of: SideSeries;
}

export function OverTime({ code, series, of: { name, dots, valued, notDone } }: Props) {
  const { spanMs, changes, metric } = series;

  function ticks(widthPx: number) {
    const days = (spanMs[1] - spanMs[0]) / DAY_MS;
    const wanted = Math.min(days, widthPx / TICK_SPACE_PX);
    const format = days / wanted > 25 ? monthAndYear : dayAndMonth;
    return scaleUtc(spanMs, [0, 1])
      .ticks(wanted)
      .map((tick) => [+tick, format.format(tick)] as const);
  }

  return (
    <Plot
      label={`${name}: ${metric.label} over time`}
      range={series.range}
      domain={spanMs}
      ticks={ticks}
    >
      {({ x, y, laneY, bottomY }) => (
        <>
          {changes.map(({ id, number, clockMs, day, description }) => (
            <g key={id} class="change" transform={`translate(${x(clockMs)} 0)`}>
              <title>{`From ${formatDay(day)}: ${description}`}</title>
              <line y1={laneY} y2={bottomY} />
              <rect x="-8" y={laneY - 8} width="16" height="16" rx="3" />
              <text y={laneY + 4} text-anchor="middle">
                {number}
              </text>
            </g>
          ))}
          {valued.map(
            (dot, index) =>
              scorerOf(dot) !== scorerOf(valued[index - 1] ?? dot) && (
                <g
                  key={dot.recording}
                  class="new-scorer"
                  transform={`translate(${x(dot.clockMs)} 0)`}
                >
                  <title>{`From here on scored by ${scorerOf(dot)}`}</title>
                  <line y1={laneY} y2={bottomY} />
                  <text x="-4" y={bottomY - 4} text-anchor="end">
                    New scorer
                  </text>
                </g>
              ),
          )}
          {[false, true].map((off) => (
            <path
              key={off}
              class={off ? "glyph off-median" : "glyph median"}
              d={trendOf(
                valued.filter((dot) => isNotWorking(dot) === off),
                changes,
              )
                .map(
                  (ends) =>
                    `M${ends.map(({ clockMs, value }) => `${x(clockMs)} ${y(value)}`).join(" ")}`,
                )
                .join("")}
            />
          ))}
          {series.badMoments.map(({ at, clockMs }) => (
            <Mark
              key={at}
              x={x(clockMs)}
              y={laneY}
              link={links.visits(code)}
              title={`${formatWallClock(clockMs)} · Bad moment, without a recording`}
            >
              <Glyph shape="bad-moment" />
            </Mark>
          ))}
          {dots.map((dot) => (
            <g key={dot.recording}>
              <RatingMarks dot={dot} series={series} x={x(dot.clockMs)} y={y} />
              <DotMark
                dot={dot}
                series={series}
                x={x(dot.clockMs)}
                y={dot.value === null ? laneY : y(dot.value)}
              />
            </g>
          ))}
          {notDone.map(({ at, clockMs }) => (
            <Mark
              key={at}
              x={x(clockMs)}
              y={laneY}
              link={links.visits(code)}
              title={`${formatWallClock(clockMs)} · Could not do it`}
            >
              <Glyph shape="not-done" />
            </Mark>
          ))}
        </>
      )}
    </Plot>
  );
}
