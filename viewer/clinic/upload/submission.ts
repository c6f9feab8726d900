import { api, unwrap } from "../../api/client";
import type {
  Import,
  ImportRequest,
  Placement,
  RecordingDetail,
  UploadForm,
} from "../../api/schema";
import { withLocalOffset } from "../../api/time";
import { DAILY_WEAR } from "../core/labels";
import type { UploadContextValue } from "./context";
import { inspect, inspectUpload, OPTIONS_FIELD_PREFIX } from "./file-inspection";
import type { DraftOptions } from "./options-form";
import { Transfer, totalBytes } from "./transfer";

/** Small files give their recording at once. Large ones give the import that reads them. */
export type Outcome = { recording?: RecordingDetail; started?: Import };

/** Upload what the form holds. */
export async function submitForm(
  element: HTMLFormElement,
  { patient, singleRequestBytes, chunkBytes, transfers }: UploadContextValue,
): Promise<Outcome> {
  const { files } = readForm(element);
  const isLarge = [...files.values()].some((each) => totalBytes(each) > singleRequestBytes);
  const uploads: ImportRequest["uploads"] = {};
  for (const [placement, each] of isLarge ? files : []) {
    const transfer = transfers.get(placement) ?? new Transfer(patient, each, chunkBytes);
    uploads[placement] = await transfer.send();
  }
  // The form is read again, because the user may have completed it meanwhile.
  const { fields, options } = readForm(element);
  if (fields.patient && fields.patient !== patient)
    throw new Error("The patient was changed while the files were sent. Upload them again.");
  if (element.querySelector("[data-awaits-clock]")) {
    // The inspection that offers the device's start time may not have come back yet.
    const chosen = options.forearm ?? {};
    const { starts_at } = await (uploads.forearm
      ? inspectUpload(uploads.forearm, chosen)
      : inspect(files.get("forearm") ?? [], "forearm", chosen));
    if (starts_at) fields.recorded_at = withLocalOffset(new Date(starts_at));
  }
  if (!isLarge) return { recording: await sendAtOnce({ fields, options, files }) };
  const body = { ...fields, options, uploads } as ImportRequest;
  return { started: await unwrap(api.POST("/api/v1/imports", { body })) };
}

/**
 * Read the form, whose controls are named after the API's fields. Empty ones are left out, which
 * the server reads as unknown.
 */
function readForm(element: HTMLFormElement) {
  const fields: Record<string, string> = {};
  const options: Record<string, DraftOptions> = {};
  const files = new Map<Placement, File[]>();
  for (const [name, value] of new FormData(element)) {
    if (value instanceof File) {
      const placement = name as Placement;
      if (value.name) files.set(placement, [...(files.get(placement) ?? []), value]);
    } else if (name.startsWith(OPTIONS_FIELD_PREFIX))
      options[name.slice(OPTIONS_FIELD_PREFIX.length)] = JSON.parse(value);
    else if (value)
      fields[name] = name === "recorded_at" ? withLocalOffset(new Date(value)) : value;
  }
  // Wear may last across a change of summer time. A browser may also name a zone that is none.
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  if (fields.task === DAILY_WEAR && Intl.supportedValuesOf("timeZone").includes(timeZone))
    fields.time_zone = timeZone;
  return { fields, options, files };
}

function sendAtOnce({ fields, options, files }: ReturnType<typeof readForm>) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.append(name, value);
  for (const [placement, each] of files) for (const file of each) form.append(placement, file);
  form.append("options", JSON.stringify(options));
  // The cast is needed because openapi-fetch sends a FormData unchanged, but its types accept only
  // an object of fields.
  return unwrap(api.POST("/api/v1/recordings", { body: form as unknown as UploadForm }));
}
