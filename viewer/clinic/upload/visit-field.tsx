import { useInfiniteQuery } from "@tanstack/preact-query";
import { useState } from "preact/hooks";
import { Field } from "../../ui/controls";
import { formatDateTime, pluralise } from "../core/format";
import { visitsQuery } from "../patients/queries";

const MAX_LISTED_VISITS = 5;

/**
 * A drop-down that adds the upload to a new visit, to one of the patient's recent visits, or to
 * none.
 */
export function VisitField({ patient }: { patient: string }) {
  const visits = useInfiniteQuery(visitsQuery(patient)).data?.pages[0]?.items ?? [];
  const [newId] = useState(randomId);
  return (
    <Field label="Part of a visit" hint="The tasks of one visit get a subtotal.">
      {(control) => (
        <select {...control} name="visit">
          <option value="">No</option>
          <option value={newId}>A new visit</option>
          {visits
            .slice(0, MAX_LISTED_VISITS)
            .map(({ id, started_at, utc_offset_min, recordings }) => (
              <option key={id} value={id}>
                {formatDateTime(started_at, utc_offset_min)},{" "}
                {pluralise(recordings.length, "recording")}
              </option>
            ))}
        </select>
      )}
    </Field>
  );
}

/**
 * Return a random id. `crypto.randomUUID` is not used because it needs HTTPS, and the clinic's
 * pages also run without.
 */
function randomId(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
