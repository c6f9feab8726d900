import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { MotorTotal, WearDay } from "../../api/schema";
import { Checkbox, InputField, SelectField } from "../../ui/controls";
import { formatDay } from "../core/format";
import { ConfirmButton, type FieldReader } from "../core/forms";
import { Card } from "../core/page";
import { codeParams } from "../core/queries";
import { formatTime, secondsAfterMidnight } from "./time";

const TIME_PATTERN = "([01]?\\d|2[0-3]):[0-5]\\d";
const STATES = [
  ["", "In between, or unknown"],
  ["off", "OFF"],
  ["on", "ON"],
] as const;

interface Props {
  code: string;
  wear: WearDay;
}

/** A card for listing, entering and removing a day's MDS-UPDRS part III totals. */
export function MotorTotalsCard({ code, wear: { day, totals } }: Props) {
  const [state, setState] = useState<(typeof STATES)[number][0]>("");
  function add(field: FieldReader) {
    const body = { day, time: field("time"), total: Number(field("total")), state: state || null };
    return unwrap(api.POST("/api/v1/patients/{code}/motor-totals", { ...codeParams(code), body }));
  }
  return (
    <Card title="Motor totals">
      <p class="muted">
        Totals of MDS-UPDRS part III. A model is trained on those taken while the sensors were worn.
      </p>
      <ul class="entries">
        {totals.map((total) => (
          <TotalItem key={total.id} code={code} entry={total} />
        ))}
      </ul>
      <div class="row">
        <ConfirmButton
          label="Enter a total"
          title={`A total on ${formatDay(day)}`}
          confirmLabel="Save"
          send={add}
        >
          <InputField label="Time, on the patient’s clock" name="time" type="time" required />
          <InputField label="Total" name="total" type="number" min={0} max={132} required />
          <SelectField label="Medication" options={STATES} value={state} onChange={setState} />
        </ConfirmButton>
      </div>
    </Card>
  );
}

function TotalItem({ code, entry }: { code: string; entry: MotorTotal }) {
  const { id, at, total, state, recorded_by } = entry;
  const summary = `${total} at ${formatTime(secondsAfterMidnight(at))}${state ? `, ${state.toUpperCase()}` : ""}`;
  const params = { path: { code, id } };
  return (
    <li class="with-button">
      <div>
        <p>{summary}</p>
        <p class="note user-text">Entered by {recorded_by}</p>
      </div>
      <ConfirmButton
        label="Remove"
        variant="small"
        title="Remove this total?"
        confirmLabel="Remove the total"
        danger
        send={() => unwrap(api.DELETE("/api/v1/patients/{code}/motor-totals/{id}", { params }))}
      >
        <p>{summary}</p>
      </ConfirmButton>
    </li>
  );
}

/** A card for viewing and setting a day's prescribed dose times. */
export function DosesCard({ code, wear: { day, doses_s } }: Props) {
  const [only_that_day, setOnlyThatDay] = useState(false);
  const knownTimes = doses_s.map(formatTime).join(", ");
  function save(field: FieldReader) {
    const times = (field("times").match(/[\d:]+/g) ?? []).map((time) => time.padStart(5, "0"));
    const body = { day, only_that_day, times };
    return unwrap(api.PUT("/api/v1/patients/{code}/dose-times", { ...codeParams(code), body }));
  }
  return (
    <Card title="Doses">
      <p class={knownTimes ? "tabular-nums" : "muted"}>
        {knownTimes || "No dose times have been entered."}
      </p>
      <div class="row">
        <ConfirmButton
          label="Set the times"
          title={`Doses from ${formatDay(day)}`}
          confirmLabel="Save"
          send={save}
        >
          <InputField
            label="Times"
            hint="Such as 7:30, 12:00, 17:00"
            name="times"
            defaultValue={knownTimes}
            pattern={`\\s*(${TIME_PATTERN}([,; ]+|$))*`}
            autocomplete="off"
          />
          <Checkbox checked={only_that_day} onChange={setOnlyThatDay}>
            Only on this day
          </Checkbox>
        </ConfirmButton>
      </div>
    </Card>
  );
}
