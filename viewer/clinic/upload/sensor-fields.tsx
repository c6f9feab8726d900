import { useState } from "preact/hooks";
import type { Placement, Task } from "../../api/schema";
import { PLACEMENTS } from "../../motion/words";
import { Field } from "../../ui/controls";
import { capitalise } from "../format";
import { SensorFiles } from "./sensor-files";

/** Each sensor's files, in a field named after the sensor's placement. */
export function SensorFields({ task }: { task: Pick<Task, "placements" | "optional_placements"> }) {
  const [lead, setLead] = useState(task.placements[0]);
  return (
    <>
      <Field
        label="Sensor worn on"
        hint={lead === "forearm" ? "That includes the wrist." : undefined}
      >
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
      {lead && (
        <SensorFiles
          label="Sensor file"
          hint="As the app or device exported it: CSV, zip, JSON or a workbook. Choose all files of the recording together."
          placement={lead}
          required
        />
      )}
      {task.optional_placements.map((placement) => (
        <SensorFiles
          key={placement}
          label={`${capitalise(PLACEMENTS[placement])} file (optional)`}
          hint="From a further sensor on the same clock."
          placement={placement}
        />
      ))}
    </>
  );
}
