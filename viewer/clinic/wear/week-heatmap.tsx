import { max, range } from "d3-array";
import { useState } from "preact/hooks";
import type { WearDay } from "../../api/schema";
import { SegmentedControl } from "../../ui/controls";
import { formatQuantity } from "../core/format";
import { links } from "../core/routes";
import { useInstrument } from "./instrument";
import { describeMetric, WEAR_METRICS } from "./metrics";
import { daysBefore, formatTime, HOUR_S } from "./time";

const SHORT_WEAR_S = 900;
const HOURS = range(24);
const weekdayFormat = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  timeZone: "UTC",
});

/**
 * A heat map of seven days by waking hour, in which a symptom that recurs at one time of day forms
 * a column.
 */
export function WeekHeatmap({ code, wear }: { code: string; wear: WearDay }) {
  const last = wear.day;
  const { instrument, control } = useInstrument(
    wear.week,
    wear.week.filter(({ day }) => day === last),
  );
  const week = wear.week.filter((each) => each.instrument === instrument);
  const [tremor, , moving, vigour] = WEAR_METRICS[instrument];
  const metrics = [tremor, moving, vigour];
  const [position, setPosition] = useState(0);
  const metric = metrics[position] ?? tremor;
  const decimals = metric.key === "movement_rms_ms2" ? 1 : 0;
  const scaleMax = Math.max(metric.minScale, max(week, (each) => each[metric.key]) ?? 0);

  function cell(day: string, hour: number) {
    const entry = week.find((each) => each.day === day && each.hour === hour);
    if (!entry) return null;
    const [value, atS] = [entry[metric.key], hour * HOUR_S];
    const title = `${formatTime(atS)} · ${describeMetric(entry, metric)} · ${Math.round(entry.awake_s / 60)} waking minutes`;
    return (
      <a
        class={metric.className}
        style={{ "--share": (value ?? 0) / scaleMax }}
        href={links.wear(code, { day, at: `${atS}` })}
        title={title}
      >
        {value === null ? "–" : formatQuantity(Number(value.toFixed(decimals)), "")}
        {entry.awake_s < SHORT_WEAR_S && "*"}
      </a>
    );
  }

  return (
    <section class="card charts stack tight" aria-label="The week">
      <div class="row space-between">
        <h2>
          The week <span class="note">waking hours at the wrist, in {metric.unit}</span>
        </h2>
        <SegmentedControl
          label="Measure"
          options={metrics.map(({ label }, index) => [index, label] as const)}
          value={position}
          onChange={setPosition}
        />
      </div>
      {control}
      <div class="week">
        <table class="tabular-nums">
          <thead>
            <tr>
              <th scope="col">Hour</th>
              {HOURS.map((hour) => (
                <th key={hour} scope="col">
                  {hour}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {range(6, -1, -1)
              .map((back) => daysBefore(last, back))
              .map((day) => (
                <tr key={day}>
                  <th scope="row">{weekdayFormat.format(new Date(day))}</th>
                  {HOURS.map((hour) => (
                    <td key={hour}>{cell(day, hour)}</td>
                  ))}
                </tr>
              ))}
          </tbody>
        </table>
      </div>
      {week.some(({ awake_s }) => awake_s < SHORT_WEAR_S) && (
        <p class="note">* Based on less than 15 minutes of wear.</p>
      )}
    </section>
  );
}
