import { max, range } from "d3-array";
import { useState } from "preact/hooks";
import type { WearDay } from "../../api/schema";
import { Segmented } from "../../ui/controls";
import { formatQuantity } from "../format";
import { links } from "../routes";
import { daysBefore, formatTime, HOUR_S } from "./clock";
import { describe, FIGURES } from "./figures";

const [TREMOR, , MOVING, SPEED] = FIGURES;
const CHOICES = [TREMOR, MOVING, SPEED].map((figure) => [figure, figure.label] as const);
const BRIEF_S = 900;
const HOURS = range(24);
const weekday = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  timeZone: "UTC",
});

/** Each waking hour of seven days, so that what recurs at one time of day forms a column. */
export function Week({ code, wear: { day: last, week } }: { code: string; wear: WearDay }) {
  const [figure, setFigure] = useState<(typeof CHOICES)[number][0]>(TREMOR);
  const most = Math.max(figure.least, max(week, (each) => each[figure.key]) ?? 0);

  function cell(day: string, hour: number) {
    const own = week.find((each) => each.day === day && each.hour === hour);
    if (!own) return null;
    const [value, atS] = [own[figure.key], hour * HOUR_S];
    const title = `${formatTime(atS)} · ${describe(own, figure)} · ${Math.round(own.awake_s / 60)} waking minutes`;
    return (
      <a
        class={figure.look}
        style={{ "--share": (value ?? 0) / most }}
        href={links.wear(code, { day, at: `${atS}` })}
        title={title}
      >
        {value === null ? "–" : formatQuantity(Math.round(value), "")}
        {own.awake_s < BRIEF_S && "*"}
      </a>
    );
  }

  return (
    <section class="card charts stack tight" aria-label="The week">
      <div class="row spread">
        <h2>
          The week <span class="note">waking hours at the wrist, in {figure.unit}</span>
        </h2>
        <Segmented label="Figure" options={CHOICES} value={figure} onChange={setFigure} />
      </div>
      <div class="week">
        <table class="figures">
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
                  <th scope="row">{weekday.format(new Date(day))}</th>
                  {HOURS.map((hour) => (
                    <td key={hour}>{cell(day, hour)}</td>
                  ))}
                </tr>
              ))}
          </tbody>
        </table>
      </div>
      {week.some(({ awake_s }) => awake_s < BRIEF_S) && (
        <p class="note">* From under 15 minutes of wear.</p>
      )}
    </section>
  );
}
