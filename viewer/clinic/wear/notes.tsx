import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { MotorTotal, WearDay } from "../../api/schema";
import { Check, InputField, SelectField } from "../../ui/controls";
import { formatDay } from "../format";
import { AskButton, type Fields } from "../forms";
import { Card } from "../page";
import { byCode } from "../queries";
import { formatTime, secondsOf } from "./clock";

const TIME = "([01]?\\d|2[0-3]):[0-5]\\d";
const STATES = [
  ["", "In between, or unknown"],
  ["off", "OFF"],
  ["on", "ON"],
] as const;

interface Props {
  code: string;
  wear: WearDay;
}

export function TotalsCard({ code, wear: { day, totals } }: Props) {
  const [state, setState] = useState<(typeof STATES)[number][0]>("");
  function add(field: Fields) {
    const body = { day, time: field("time"), total: Number(field("total")), state: state || null };
    return unwrap(api.POST("/api/v1/patients/{code}/motor-totals", { ...byCode(code), body }));
  }
  return (
    <Card title="Motor totals">
      <p class="muted">
        Of part III. Those entered for times of wear are what a model learns from.
      </p>
      <ul class="entries">
        {totals.map((total) => (
          <Total key={total.id} code={code} entry={total} />
        ))}
      </ul>
      <div class="row">
        <AskButton
          label="Enter a total"
          title={`A total on ${formatDay(day)}`}
          confirm="Save"
          send={add}
        >
          <InputField label="Time, on the patient’s clock" name="time" type="time" required />
          <InputField label="Total" name="total" type="number" min={0} max={132} required />
          <SelectField label="Medication" options={STATES} value={state} onChange={setState} />
        </AskButton>
      </div>
    </Card>
  );
}

function Total({ code, entry }: { code: string; entry: MotorTotal }) {
  const { id, at, total, state, recorded_by } = entry;
  const said = `${total} at ${formatTime(secondsOf(at))}${state ? `, ${state.toUpperCase()}` : ""}`;
  const params = { path: { code, id } };
  return (
    <li class="with-button">
      <div>
        <p>{said}</p>
        <p class="note typed">Entered by {recorded_by}</p>
      </div>
      <AskButton
        label="Remove"
        look="small"
        title="Remove this total?"
        confirm="Remove the total"
        danger
        send={() => unwrap(api.DELETE("/api/v1/patients/{code}/motor-totals/{id}", { params }))}
      >
        <p>{said}</p>
      </AskButton>
    </li>
  );
}

export function DosesCard({ code, wear: { day, doses_s } }: Props) {
  const [only_that_day, setOnly] = useState(false);
  const known = doses_s.map(formatTime).join(", ");
  function save(field: Fields) {
    const times = (field("times").match(/[\d:]+/g) ?? []).map((time) => time.padStart(5, "0"));
    const body = { day, only_that_day, times };
    return unwrap(api.PUT("/api/v1/patients/{code}/dose-times", { ...byCode(code), body }));
  }
  return (
    <Card title="Doses">
      <p class={known ? "figures" : "muted"}>{known || "No times are known."}</p>
      <div class="row">
        <AskButton
          label="Set the times"
          title={`Doses from ${formatDay(day)}`}
          confirm="Save"
          send={save}
        >
          <InputField
            label="Times"
            hint="Such as 7:30, 12:00, 17:00"
            name="times"
            defaultValue={known}
            pattern={`\\s*(${TIME}([,; ]+|$))*`}
            autocomplete="off"
          />
          <Check checked={only_that_day} onChange={setOnly}>
            Only on this day
          </Check>
        </AskButton>
      </div>
    </Card>
  );
}
