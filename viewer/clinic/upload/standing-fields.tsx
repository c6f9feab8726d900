import { useState } from "preact/hooks";
import { Field, SelectField } from "../../ui/controls";
import { SUPPORT_LABELS } from "../core/labels";

/** The fields for what a standing task needs besides the samples: the height and the help used. */
export function StandingFields() {
  const [support, setSupport] = useState("");
  return (
    <div class="field-pair">
      <Field label="Height in metres" hint="For speed and stride length. By default, the plan’s.">
        {(control) => (
          <input {...control} name="height_m" type="number" min="1" max="2.5" step="0.01" />
        )}
      </Field>
      <SelectField
        label="Most help used"
        hint="Sensors cannot see it, and the higher scores rest on it."
        name="support"
        options={[["", "Unknown"], ...Object.entries(SUPPORT_LABELS)]}
        value={support}
        onChange={setSupport}
      />
    </div>
  );
}
