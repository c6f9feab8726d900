import { keepPreviousData, useQuery } from "@tanstack/preact-query";
import { useEffect, useId, useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { FilesForm, Placement, SensorSummary, Summary } from "../../api/schema";
import { Field, SelectField } from "../../ui/controls";
import { Callout } from "../../ui/feedback";
import { formatQuantity } from "../core/format";
import { completedOptions, type DraftOptions, OptionsForm, withFieldNames } from "./options-form";

/**
 * Each sensor's read options are in a hidden field whose name is this prefix followed by the
 * placement.
 */
export const OPTIONS_FIELD_PREFIX = "options-of-";

interface Props {
  label: string;
  hint: string;
  placement: Placement;
  required?: boolean;
}

/**
 * The file field for one sensor, with what the server detected in the files and a form to correct
 * it.
 */
export function SensorFiles({ label, hint, placement, required }: Props) {
  const [chosen, setChosen] = useState({ files: [] as File[], selections: 0 });
  return (
    <div class="stack tight">
      <Field label={label} hint={hint}>
        {(control) => (
          <input
            {...control}
            name={placement}
            type="file"
            multiple
            required={required}
            onChange={(event) =>
              setChosen({
                files: [...(event.currentTarget.files ?? [])],
                selections: chosen.selections + 1,
              })
            }
          />
        )}
      </Field>
      {chosen.files.length > 0 && (
        <FileInspection key={chosen.selections} files={chosen.files} placement={placement} />
      )}
    </div>
  );
}

function FileInspection({ files, placement }: { files: File[]; placement: Placement }) {
  const [draft, setDraft] = useState<DraftOptions>({});
  const [device, setDevice] = useState("");
  const [open, setOpen] = useState(false);
  const options = completedOptions(draft);
  const { data, error, isFetching } = useQuery({
    queryKey: ["inspection", useId(), options],
    queryFn: () => inspect(files, placement, options),
    placeholderData: keepPreviousData,
    staleTime: "static",
    gcTime: 0,
  });
  const problem = error?.message ?? data?.problem;
  const summary = problem ? undefined : data?.summary;
  // The form of options opens if the error names a command-line option, which the form can set.
  useEffect(() => setOpen((open) => open || Boolean(problem?.includes("--"))), [problem]);

  const sensors = summary?.sensors ?? [];
  const value = JSON.stringify(
    completedOptions({ ...draft, device: sensors.length > 1 ? device : "" }),
  );
  return (
    <div class="file-inspection stack tight">
      <input type="hidden" name={OPTIONS_FIELD_PREFIX + placement} value={value} />
      <div class="stack tight" aria-live="polite" aria-busy={isFetching}>
        {!summary && !problem && <p class="note">Reading…</p>}
        {problem && <Callout tone="caution">{withFieldNames(problem)}</Callout>}
        {summary && <FileSummary summary={summary} />}
      </div>
      {sensors.length > 1 && (
        <SelectField
          label="Sensor"
          required
          options={[["", "Choose one"], ...sensors.map(({ name }) => [name, name] as const)]}
          value={device}
          onChange={setDevice}
        />
      )}
      <details open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
        <summary>Columns, units and rate</summary>
        {open && <OptionsForm columns={data?.columns ?? []} draft={draft} onChange={setDraft} />}
      </details>
    </div>
  );
}

function FileSummary({ summary: { format, sensors, warnings } }: { summary: Summary }) {
  return (
    <>
      <p>
        Format: <strong>{format}</strong>
      </p>
      {sensors.map((sensor) => (
        <p key={sensor.name} class="note">
          {sensor.name}: {describeSensor(sensor)}
        </p>
      ))}
      {warnings.map(({ message }) => (
        <Callout key={message} tone="caution">
          {withFieldNames(message)}
        </Callout>
      ))}
    </>
  );
}

function describeSensor(sensor: SensorSummary): string {
  const { duration_s, rate_hz, gravity, accel_median_ms2, gyro_max_rads } = sensor;
  return [
    formatQuantity(duration_s, "s") + (rate_hz ? ` at ${formatQuantity(rate_hz, "Hz")}` : ""),
    accel_median_ms2 === null
      ? "no accelerometer"
      : `median acceleration ${formatQuantity(accel_median_ms2, "m/s²")} ${gravity ? "with" : "without"} gravity`,
    gyro_max_rads === null
      ? "no gyroscope"
      : `rotation up to ${formatQuantity((gyro_max_rads * 180) / Math.PI, "°/s")}`,
  ].join(" · ");
}

function inspect(files: File[], placement: Placement, options: DraftOptions) {
  const form = new FormData();
  form.append("options", JSON.stringify({ [placement]: options }));
  for (const file of files) form.append(placement, file);
  return unwrap(api.POST("/api/v1/inspections", { body: form as unknown as FilesForm }));
}
