import { useMutation, useQuery } from "@tanstack/preact-query";
import { useEffect } from "preact/hooks";
import { api, hasCode, unwrap } from "../../api/client";
import type { Import, RecordingSummary, Upload, Uploads } from "../../api/schema";
import { Callout } from "../../ui/feedback";
import { pluralise } from "../core/format";
import { ErrorMessage } from "../core/forms";
import { DAILY_WEAR } from "../core/labels";
import { links } from "../core/routes";
import { wearDayLink } from "../wear/time";
import { withFieldNames } from "./options-form";
import { formatMegabytes, ProgressBar } from "./progress-bar";

const POLL_INTERVAL_MS = 700;

/** The size of a chunk, and what the user has under way. */
export const uploadsQuery = {
  queryKey: ["uploads"],
  queryFn: () => unwrap(api.GET("/api/v1/uploads")),
  gcTime: 0,
};

/** Return the link to the page that shows an uploaded recording. */
export function linkTo(recording: RecordingSummary): string {
  return recording.task === DAILY_WEAR ? wearDayLink(recording) : links.replay(recording.id);
}

/** Return whether the server is still working on an import. */
export function isActive({ state }: Import): boolean {
  return state === "queued" || state === "reading" || state === "undoing";
}

interface ProgressProps {
  started: Import;
  /** Called once, when the import has ended in any way. */
  onEnd?: (ended: Import) => void;
}

/** The progress of an import, and then how it ended. */
export function ImportProgress({ started, onEnd }: ProgressProps) {
  const params = { path: { id: started.id } };
  const { data, error } = useQuery({
    queryKey: ["import", started.id],
    queryFn: () => unwrap(api.GET("/api/v1/imports/{id}", { params })),
    initialData: started,
    refetchInterval: ({ state }) => (state.data && isActive(state.data) ? POLL_INTERVAL_MS : false),
  });
  const cancel = useMutation({
    mutationFn: () => unwrap(api.DELETE("/api/v1/imports/{id}", { params })),
  });
  useEffect(() => {
    if (!isActive(data)) onEnd?.(data);
  }, [isActive(data)]);

  const { state, patient, failure, recording } = data;
  if (hasCode(error, "not-found")) return <ErrorMessage of={{ error }} />;
  if (state === "failed")
    return <Callout tone="danger">{withFieldNames(failure ?? "")} Nothing was stored.</Callout>;
  if (state === "cancelled")
    return <Callout tone="info">The reading was cancelled. Nothing was stored.</Callout>;
  if (state === "done")
    return (
      recording && (
        <p>
          <a href={linkTo(recording)}>The upload for {patient}</a> is stored.
        </p>
      )
    );
  const labels = { queued: "Waiting to be read", reading: "Reading", undoing: "Undoing" };
  const parts = pluralise(state === "undoing" ? data.added_parts : data.parts, "part");
  return (
    <div class="stack tight">
      <ProgressBar
        label={error ? "Waiting for the connection" : labels[state]}
        share={state === "undoing" ? data.added_parts / data.parts : data.share_read}
        note={
          state === "undoing"
            ? `${parts} left to delete.`
            : `${parts} stored for ${patient}. The server goes on if you leave this page.`
        }
        onCancel={state === "undoing" ? undefined : () => cancel.mutate()}
      />
      <ErrorMessage of={cancel} />
    </div>
  );
}

/** The uploads and imports from before this page was opened, such as before a reload. */
export function EarlierUploads({ uploads, imports }: Pick<Uploads, "uploads" | "imports">) {
  // The last import is shown after its end too, because its user may have missed the outcome.
  const shown = imports.filter(
    (each) => isActive(each) || (each === imports.at(-1) && (each.failure || each.recording)),
  );
  if (!uploads.length && !shown.length) return null;
  return (
    <section class="card stack form" aria-label="Earlier uploads">
      <h2>Earlier uploads</h2>
      {shown.map((each) => (
        <div key={each.id} class="stack tight">
          {each.failure && <p>The upload for {each.patient} failed.</p>}
          <ImportProgress started={each} />
        </div>
      ))}
      {uploads.map((each) => (
        <UnfinishedUpload key={each.id} upload={each} />
      ))}
    </section>
  );
}

function UnfinishedUpload({ upload }: { upload: Upload }) {
  const { id, patient, offset_bytes, size_bytes } = upload;
  const discard = useMutation({
    mutationFn: () => unwrap(api.DELETE("/api/v1/uploads/{id}", { params: { path: { id } } })),
  });
  return (
    <>
      <div class="row upload-progress">
        <p>
          {formatMegabytes(offset_bytes)} of {formatMegabytes(size_bytes)} were sent for {patient}.
          To go on, choose that patient and the same file.
        </p>
        <button type="button" class="button" onClick={() => discard.mutate()}>
          Discard
        </button>
      </div>
      <ErrorMessage of={discard} />
    </>
  );
}
