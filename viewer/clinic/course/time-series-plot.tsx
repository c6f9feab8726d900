import { scaleUtc } from "d3-scale";
import { DAY_MS } from "../../api/time";
import { formatDay, formatWallClock } from "../core/format";
import { links } from "../core/routes";
import { Glyph, Mark, PointMark, RatingMarks } from "./marks";
import { Plot } from "./plot";
import {
  isMedicationOff,
  type Series,
  type SideSeries,
  scorerLabel,
  trendSegments,
} from "./series";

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
  side: SideSeries;
}

/**
 * The plot of one side over time, with running medians for ON and OFF and lines where the
 * medication or the scorer changed.
 */
export function TimeSeriesPlot({ code, series, side: { name, points, scored, notDone } }: Props) {
  const { spanMs, changes, metric } = series;

  function ticks(widthPx: number) {
    const days = (spanMs[1] - spanMs[0]) / DAY_MS;
    const tickCount = Math.min(days, widthPx / TICK_SPACE_PX);
    const format = days / tickCount > 25 ? monthAndYear : dayAndMonth;
    return scaleUtc(spanMs, [0, 1])
      .ticks(tickCount)
      .map((tick) => [+tick, format.format(tick)] as const);
  }

  return (
    <Plot
      label={`${name}: ${metric.label} over time`}
      range={series.range}
      domain={spanMs}
      ticks={ticks}
    >
      {({ x, y, markerRowY, bottomY }) => (
        <>
          {changes.map(({ id, number, wallClockMs, day, description }) => (
            <g key={id} class="change" transform={`translate(${x(wallClockMs)} 0)`}>
              <title>{`From ${formatDay(day)}: ${description}`}</title>
              <line y1={markerRowY} y2={bottomY} />
              <rect x="-8" y={markerRowY - 8} width="16" height="16" rx="3" />
              <text y={markerRowY + 4} text-anchor="middle">
                {number}
              </text>
            </g>
          ))}
          {scored.map(
            (point, index) =>
              scorerLabel(point) !== scorerLabel(scored[index - 1] ?? point) && (
                <g
                  key={point.recording}
                  class="new-scorer"
                  transform={`translate(${x(point.wallClockMs)} 0)`}
                >
                  <title>{`From here on scored by ${scorerLabel(point)}`}</title>
                  <line y1={markerRowY} y2={bottomY} />
                  <text x="-4" y={bottomY - 4} text-anchor="end">
                    {point.method_version === scored[index - 1]?.method_version
                      ? "New scorer"
                      : `Method ${point.method_version} →`}
                  </text>
                </g>
              ),
          )}
          {[false, true].map((off) => (
            <path
              key={off}
              class={off ? "glyph off-median" : "glyph median"}
              d={trendSegments(
                scored.filter((point) => isMedicationOff(point) === off),
                changes,
              )
                .map(
                  (ends) =>
                    `M${ends.map(({ wallClockMs, value }) => `${x(wallClockMs)} ${y(value)}`).join(" ")}`,
                )
                .join("")}
            />
          ))}
          {series.badMoments.map(({ at, wallClockMs }) => (
            <Mark
              key={at}
              x={x(wallClockMs)}
              y={markerRowY}
              link={links.visits(code)}
              title={`${formatWallClock(wallClockMs)} · Bad moment, without a recording`}
            >
              <Glyph shape="bad-moment" />
            </Mark>
          ))}
          {points.map((point) => (
            <g key={point.recording}>
              <RatingMarks point={point} series={series} x={x(point.wallClockMs)} y={y} />
              <PointMark
                point={point}
                series={series}
                x={x(point.wallClockMs)}
                y={point.value === null ? markerRowY : y(point.value)}
              />
            </g>
          ))}
          {notDone.map(({ at, wallClockMs }) => (
            <Mark
              key={at}
              x={x(wallClockMs)}
              y={markerRowY}
              link={links.visits(code)}
              title={`${formatWallClock(wallClockMs)} · Could not do it`}
            >
              <Glyph shape="not-done" />
            </Mark>
          ))}
        </>
      )}
    </Plot>
  );
}
