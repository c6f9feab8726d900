import type { ReadOptions } from "../../api/schema";
import { InputField, SelectField } from "../../ui/controls";

/** The read options while they are being edited. A set of x, y and z columns may be incomplete. */
export type DraftOptions = { [Name in keyof ReadOptions]?: NonNullable<ReadOptions[Name]> };

const LABELS = {
  time: "Time column",
  time_unit: "Time unit",
  rate: "Rate in Hz",
  accel: "Acceleration",
  accel_unit: "Acceleration’s unit",
  gravity: "Gravity",
  signs: "Signs",
  gyro: "Rotation",
  gyro_unit: "Rotation’s unit",
  device: "Sensor",
};

const CHOICES = {
  time_unit: { s: "s", ms: "ms", us: "µs", ns: "ns" },
  accel_unit: { "m/s2": "m/s²", g: "g", mg: "mg" },
  gravity: { included: "Included", removed: "Removed" },
  signs: { standard: "Up is +9.8", ios: "Up is −9.8 (iPhone)" },
  gyro_unit: { "rad/s": "rad/s", "deg/s": "deg/s", "mdeg/s": "mdeg/s" },
};

/**
 * Replace the command-line flags in a server message, such as `--rate`, by the labels of this
 * form's fields.
 */
export function withFieldNames(message: string): string {
  return message.replace(/--([a-z-]+)/g, (flag, name: string) => {
    const label = LABELS[name.replace("-", "_") as keyof typeof LABELS];
    return label ? `“${label}”` : flag;
  });
}

/** Return only the options that are completely filled in. */
export function completedOptions(draft: DraftOptions): DraftOptions {
  const isComplete = (value: unknown) => (Array.isArray(value) ? value.every(Boolean) : value);
  return Object.fromEntries(Object.entries(draft).filter(([, value]) => isComplete(value)));
}

interface Props {
  columns: string[];
  draft: DraftOptions;
  onChange: (draft: DraftOptions) => void;
}

/**
 * Fields that override the columns, units and rate detected in a sensor file. `columns` holds the
 * file's headings.
 */
export function OptionsForm({ columns, draft, onChange }: Props) {
  const detected = ["", "As detected"] as const;
  const headings = columns.map((text, n) => [`${n + 1}`, text || `Column ${n + 1}`] as const);

  const choiceField = (name: keyof typeof CHOICES) => (
    <SelectField
      label={LABELS[name]}
      options={[detected, ...Object.entries(CHOICES[name])]}
      value={draft[name] ?? ""}
      onChange={(value) => onChange({ ...draft, [name]: value })}
    />
  );
  const axisFields = (name: "accel" | "gyro") =>
    [..."xyz"].map((axis, index) => {
      const chosen = draft[name] ?? ["", "", ""];
      return (
        <SelectField
          key={axis}
          label={`${LABELS[name]} ${axis}`}
          options={[detected, ...headings]}
          value={chosen[index] ?? ""}
          onChange={(column) =>
            onChange({ ...draft, [name]: chosen.map((each, n) => (n === index ? column : each)) })
          }
        />
      );
    });

  return (
    <div class="read-options">
      <SelectField
        label={LABELS.time}
        options={[detected, ...headings]}
        value={draft.time ?? ""}
        onChange={(time) => onChange({ ...draft, time })}
      />
      {choiceField("time_unit")}
      <InputField
        label={LABELS.rate}
        placeholder="If no time column"
        type="number"
        min={0.1}
        step="any"
        defaultValue={`${draft.rate_hz || ""}`}
        onInput={(event) => onChange({ ...draft, rate_hz: event.currentTarget.valueAsNumber })}
      />
      {axisFields("accel")}
      {choiceField("accel_unit")}
      {choiceField("gravity")}
      {choiceField("signs")}
      {axisFields("gyro")}
      {choiceField("gyro_unit")}
    </div>
  );
}
