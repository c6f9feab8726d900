import { useState } from "preact/hooks";
import type { Placement, Task } from "../../api/schema";
import { PLACEMENTS } from "../../motion/words";
import { Field } from "../../ui/controls";
import { capitalise } from "../format";

/** One file for each sensor, in a field named after the sensor's placement. */
export function SensorFields({ task }: { task: Task }) {
  const [lead, setLead] = useState(task.placements[0]);
  return (
    <>
      <Field label="Sensor worn on" hint="A sensor on the wrist counts as on the forearm.">
        {(control) => (
          <select
            {...control}
            value={lead}
            onChange={(event) => setLead(event.currentTarget.value as Placement)}
          >
            {task.placements.map((placement) => (
              <option key={placement} value={placement}>
                {capitalise(PLACEMENTS[placement])}
              </option>
            ))}
          </select>
        )}
      </Field>
      <Field label="Sensor file" hint="Plain CSV or a Movella DOT export; it may be gzipped.">
        {(control) => <input {...control} name={lead} type="file" required />}
      </Field>
      {task.optional_placements.map((placement) => (
        <Field
          key={placement}
          label={`${capitalise(PLACEMENTS[placement])} file (optional)`}
          hint="From a further sensor on the same clock. It refines the avatar."
        >
          {(control) => <input {...control} name={placement} type="file" />}
        </Field>
      ))}
    </>
  );
}
