import { useMutation } from "@tanstack/preact-query";
import { X } from "lucide-preact";
import { api, unwrap } from "../../api/client";
import type { Draw, Entry, Study } from "../../api/schema";
import { IconButton } from "../../ui/controls";
import { Callout } from "../../ui/feedback";
import { Table } from "../../ui/table";
import { formatDateTime, pluralise } from "../core/format";
import { ConfirmButton, ErrorMessage } from "../core/forms";
import { links } from "../core/routes";
import { OutdatedBadge } from "../recordings/labels";
import { DrawButton, PickButton } from "./add-recordings";
import { entryParams } from "./layout";

/** A card with a study's recordings. In a draft they can be added, grouped and removed. */
export function EntriesCard({ study }: { study: Study }) {
  const { id, state, entries, draws, withdrawn, design } = study;
  const changing = useMutation({ mutationFn: (send: () => Promise<unknown>) => send() });
  const hasVideo = design.media.includes("video");
  const versions = new Set(entries.flatMap(({ method_version }) => method_version ?? []));
  const lastColumn = state === "draft" ? "Remove" : "Name in exports";
  const columns = [
    "Patient",
    "Recorded",
    "Machine’s score",
    "Group",
    hasVideo && "Video",
    lastColumn,
  ];

  function rowOf(entry: Entry) {
    const { recording, patient, side, group, video } = entry;
    const path = "/api/v1/studies/{id}/entries/{recording}";
    const remove = () => unwrap(api.DELETE(path, entryParams(id, recording)));
    const regroup = (group: string) =>
      changing.mutate(() =>
        unwrap(api.PUT(path, { ...entryParams(id, recording), body: { group } })),
      );
    return (
      <tr key={recording}>
        <th scope="row">{patient}</th>
        <td>
          <a href={links.replay(recording)}>
            {formatDateTime(entry.recorded_at, entry.utc_offset_min)}
          </a>
          {side && `, ${side}`}
        </td>
        <td>
          <span class="row">
            {entry.score ?? "No score"}
            <OutdatedBadge methodVersion={entry.method_version} />
          </span>
        </td>
        <td class="user-text">
          {state === "draft" ? (
            <input
              aria-label={`Group of ${patient}`}
              defaultValue={group}
              maxLength={40}
              size={10}
              onChange={(event) => regroup(event.currentTarget.value)}
            />
          ) : (
            group
          )}
        </td>
        {hasVideo && (
          <td>
            <a href={links.studyVideo(id, recording)}>{video ? "Watch" : "Attach"}</a>
          </td>
        )}
        <td>
          {state !== "draft" && <code>{entry.pseudonym}</code>}
          {state === "draft" && !video && (
            <IconButton icon={X} label="Remove" onClick={() => changing.mutate(remove)} />
          )}
          {state === "draft" && video && (
            <ConfirmButton
              label={<X aria-label="Remove" />}
              variant="square"
              title="Remove this recording from the study?"
              confirmLabel="Remove"
              send={remove}
            >
              <p>Its video is deleted.</p>
            </ConfirmButton>
          )}
        </td>
      </tr>
    );
  }

  return (
    <section class="card" aria-label="Recordings">
      <div class="padded stack tight">
        <div class="row space-between">
          <h2>{pluralise(entries.length, "recording")}</h2>
          {state === "draft" && (
            <div class="row">
              <DrawButton study={study} />
              <PickButton study={study} />
            </div>
          )}
        </div>
        {draws.map((draw, index) => (
          <p key={index} class="note user-text">
            {describeDraw(draw)}
          </p>
        ))}
        {withdrawn > 0 && <p class="note">Withdrawn or deleted since the start: {withdrawn}.</p>}
        {versions.size > 1 && (
          <Callout tone="caution">
            The machine’s scores come from different method versions, which are not comparable.{" "}
            {state === "draft"
              ? "Starting freezes them, so first ask a clinician to recompute these patients’ results."
              : "Every figure that involves the machine mixes them."}
          </Callout>
        )}
        <ErrorMessage of={changing} />
      </div>
      {entries.length > 0 && (
        <Table label="Recordings in the study" columns={columns.filter((name) => name !== false)}>
          {entries.map(rowOf)}
        </Table>
      )}
    </section>
  );
}

function describeDraw({ count, pool, seed, strata, per_patient, group }: Draw): string {
  const strataText = strata.length ? `, balanced by ${strata.join(" and ")}` : "";
  const groupText = group && ` as “${group}”`;
  return `Drew ${count} of ${pool}${groupText} with seed ${seed}${strataText}, at most ${per_patient} per patient.`;
}
