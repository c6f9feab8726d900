import { useMutation } from "@tanstack/preact-query";
import { X } from "lucide-preact";
import { api, unwrap } from "../../api/client";
import type { Draw, Entry, Study } from "../../api/schema";
import { IconButton } from "../../ui/controls";
import { Table } from "../../ui/table";
import { count, formatMoment } from "../format";
import { AskButton, Failure } from "../forms";
import { links } from "../routes";
import { DrawButton, PickButton } from "./adding";
import { byEntry } from "./frame";

export function EntriesCard({ study }: { study: Study }) {
  const { id, state, entries, draws, withdrawn, design } = study;
  const changing = useMutation({ mutationFn: (send: () => Promise<unknown>) => send() });
  const hasVideo = design.media.includes("video");
  const last = state === "draft" ? "Remove" : "Name in exports";
  const columns = ["Patient", "Recorded", "Machine", "Group", hasVideo && "Video", last];

  function rowOf(entry: Entry) {
    const { recording, patient, side, group, video } = entry;
    const path = "/api/v1/studies/{id}/entries/{recording}";
    const remove = () => unwrap(api.DELETE(path, byEntry(id, recording)));
    const regroup = (group: string) =>
      changing.mutate(() => unwrap(api.PUT(path, { ...byEntry(id, recording), body: { group } })));
    return (
      <tr key={recording}>
        <th scope="row">{patient}</th>
        <td>
          <a href={links.replay(recording)}>
            {formatMoment(entry.recorded_at, entry.utc_offset_min)}
          </a>
          {side && `, ${side}`}
        </td>
        <td>{entry.score ?? "No score"}</td>
        <td class="typed">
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
            <AskButton
              label={<X aria-label="Remove" />}
              look="square"
              title="Take this recording out?"
              confirm="Remove"
              send={remove}
            >
              <p>Its video is deleted.</p>
            </AskButton>
          )}
        </td>
      </tr>
    );
  }

  return (
    <section class="card" aria-label="Recordings">
      <div class="padded stack tight">
        <div class="row spread">
          <h2>{count(entries.length, "recording")}</h2>
          {state === "draft" && (
            <div class="row">
              <DrawButton study={study} />
              <PickButton study={study} />
            </div>
          )}
        </div>
        {draws.map((draw, index) => (
          <p key={index} class="note typed">
            {described(draw)}
          </p>
        ))}
        {withdrawn > 0 && <p class="note">Withdrawn or deleted since the start: {withdrawn}.</p>}
        <Failure of={changing} />
      </div>
      {entries.length > 0 && (
        <Table label="Recordings in the study" columns={columns.filter((name) => name !== false)}>
          {entries.map(rowOf)}
        </Table>
      )}
    </section>
  );
}

function described({ count, pool, seed, strata, per_patient, group }: Draw): string {
  const even = strata.length ? `, evenly by ${strata.join(" and ")}` : "";
  const as = group && ` as “${group}”`;
  return `Drew ${count} of ${pool}${as} with seed ${seed}${even}, at most ${per_patient} a patient.`;
}
