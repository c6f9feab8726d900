import { useState } from "preact/hooks";
import type { Placement, Task } from "../../api/schema";
import { PLACEMENT_LABELS } from "../../motion/labels";
import { Field } from "../../ui/controls";
import { capitalise } from "../core/format";
import { SensorFiles } from "./sensor-files";

/**
 * The file fields for a task's main sensor and its optional ones. Each field is named after the
 * sensor's placement.
 */
export function SensorFields({ task }: { task: Pick<Task, "placements" | "optional_placements"> }) {
  const [mainPlacement, setMainPlacement] = useState(task.placements[0]);
  return (
    <>
      <Field
        label="Sensor worn on"
        hint={
          mainPlacement === "forearm" ? "Choose Forearm for a sensor on the wrist too." : undefined
        }
      >
        {(control) => (
          <select
            {...control}
            value={mainPlacement}
            onChange={(event) => setMainPlacement(event.currentTarget.value as Placement)}
          >
            {task.placements.map((placement) => (
              <option key={placement} value={placement}>
                {capitalise(PLACEMENT_LABELS[placement])}
              </option>
            ))}
          </select>
        )}
      </Field>
      {mainPlacement && (
        <SensorFiles
          label="Sensor file"
          hint="As the app or device exported it: CSV, zip, JSON or a workbook. Choose all files of the recording together."
          placement={mainPlacement}
          required
        />
      )}
      {task.optional_placements.map((placement) => (
        <SensorFiles
          key={placement}
          label={`${capitalise(PLACEMENT_LABELS[placement])} file (optional)`}
          hint="From an additional sensor whose timestamps use the same clock."
          placement={placement}
        />
      ))}
    </>
  );
}
