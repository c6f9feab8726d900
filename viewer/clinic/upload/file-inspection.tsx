import { keepPreviousData, useQuery } from "@tanstack/preact-query";
import { useEffect, useId, useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { FilesForm, Placement, ReadOptions, SensorSummary, Summary } from "../../api/schema";
import { SelectField } from "../../ui/controls";
import { Callout } from "../../ui/feedback";
import { formatQuantity } from "../core/format";
import { completedOptions, type DraftOptions, OptionsForm, withFieldNames } from "./options-form";

/**
 * Each sensor's read options are in a hidden field whose name is this prefix followed by the
 * placement.
 */
export const OPTIONS_FIELD_PREFIX = "options-of-";

/** The format that the server reports for a file of hand landmarks. */
const LANDMARK_FORMAT = "landmarks";

export interface InspectionProps {
  files: File[];
  placement: Placement;
  /** Called when the files turn out to hold hand landmarks. */
  onLandmarks?: () => void;
  /** Receives the time at which the device's clock says that it began, or undefined. */
  onClock?: (startsAt: string | undefined) => void;
}

interface Props extends InspectionProps {
  /** The id of the upload that holds the files, if the server has them already. */
  upload?: string;
}

/** What the server detects in one sensor's files, and a form to correct it. */
export function FileInspection({ files, placement, onLandmarks, onClock, upload }: Props) {
  const [draft, setDraft] = useState<DraftOptions>({});
  const [device, setDevice] = useState("");
  const [open, setOpen] = useState(false);
  const options = completedOptions(draft);
  const { data, error, isFetching } = useQuery({
    queryKey: ["inspection", useId(), placement, options],
    queryFn: () => (upload ? inspectUpload(upload, options) : inspect(files, placement, options)),
    placeholderData: keepPreviousData,
    staleTime: "static",
    gcTime: 0,
  });
  const problem = error?.message ?? data?.problem;
  const summary = problem ? undefined : data?.summary;
  // The form of options opens if the error names a command-line option, which the form can set.
  useEffect(() => setOpen((open) => open || Boolean(problem?.includes("--"))), [problem]);
  const hasLandmarks = summary?.format === LANDMARK_FORMAT;
  useEffect(() => {
    if (hasLandmarks) onLandmarks?.();
  }, [hasLandmarks]);
  const startsAt = data?.starts_at ?? undefined;
  useEffect(() => {
    onClock?.(startsAt);
    return () => onClock?.(undefined);
  }, [startsAt]);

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
        {summary && data?.is_partial && (
          <p class="note">This describes only the start of a longer recording.</p>
        )}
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
          {sensor.name}: {describeSensor(sensor, format)}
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

function describeSensor(sensor: SensorSummary, format: string): string {
  const { duration_s, rate_hz, gravity, accel_median_ms2, gyro_max_rads } = sensor;
  const timing =
    formatQuantity(duration_s, "s") + (rate_hz ? ` at ${formatQuantity(rate_hz, "Hz")}` : "");
  if (format === LANDMARK_FORMAT) return `${timing} · the landmarks of one hand`;
  return [
    timing,
    accel_median_ms2 === null
      ? "no accelerometer"
      : `median acceleration ${formatQuantity(accel_median_ms2, "m/s²")} ${gravity ? "with" : "without"} gravity`,
    gyro_max_rads === null
      ? "no gyroscope"
      : `rotation up to ${formatQuantity((gyro_max_rads * 180) / Math.PI, "°/s")}`,
  ].join(" · ");
}

/** Ask the server how it would read the upload `id`. */
export function inspectUpload(id: string, options: DraftOptions) {
  const body = { options: options as ReadOptions };
  return unwrap(api.POST("/api/v1/uploads/{id}/inspection", { params: { path: { id } }, body }));
}

/** Send small files only to ask the server how it would read them. */
export function inspect(files: File[], placement: Placement, options: DraftOptions) {
  const form = new FormData();
  form.append("options", JSON.stringify({ [placement]: options }));
  for (const file of files) form.append(placement, file);
  return unwrap(api.POST("/api/v1/inspections", { body: form as unknown as FilesForm }));
}
