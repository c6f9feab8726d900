import { useInfiniteQuery } from "@tanstack/preact-query";
import { useState } from "preact/hooks";
import { Field } from "../../ui/controls";
import { count, formatMoment } from "../format";
import { visitsQuery } from "../queries";

const OFFERED_VISITS = 5;

export function VisitField({ patient }: { patient: string }) {
  const visits = useInfiniteQuery(visitsQuery(patient)).data?.pages[0]?.items ?? [];
  const [newId] = useState(randomId);
  return (
    <Field label="Part of a visit" hint="The tasks of one visit get a subtotal.">
      {(control) => (
        <select {...control} name="visit">
          <option value="">No</option>
          <option value={newId}>A new visit</option>
          {visits.slice(0, OFFERED_VISITS).map(({ id, started_at, utc_offset_min, recordings }) => (
            <option key={id} value={id}>
              {formatMoment(started_at, utc_offset_min)}, {count(recordings.length, "recording")}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

/** `crypto.randomUUID` needs HTTPS, and the clinic's pages do not. */
function randomId(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
