import { useMutation, useQuery } from "@tanstack/preact-query";
import { api, unwrap } from "../../api/client";
import type { RecordingDetail } from "../../api/schema";
import { PLACEMENT_LABELS } from "../../motion/labels";
import { DownloadButton } from "../core/download-button";
import { CheckboxList, ConfirmButton, ErrorMessage } from "../core/forms";
import { Card, QueryView } from "../core/page";
import { idParams } from "../core/queries";
import { links, navigate } from "../core/routes";
import { CLINICAL_ROLES, hasRole } from "../session/roles";

const REPLAY_FORMATS = [
  ["glb", "GLB"],
  ["bvh", "BVH"],
  ["mp4", "Video"],
] as const;

/**
 * A card with the actions on a recording: downloading it, assigning it to raters and deleting it.
 */
export function RecordingCard({ recording }: { recording: RecordingDetail }) {
  const { id, patient, placements, state } = recording;

  async function remove() {
    await unwrap(api.DELETE("/api/v1/recordings/{id}", idParams(id)));
    navigate(links.recordings({ patient }));
  }

  return (
    <Card title="This recording">
      {placements.map((placement) => (
        <a
          key={placement}
          href={`/api/v1/recordings/${id}/samples?placement=${placement}`}
          download
        >
          Samples of the {PLACEMENT_LABELS[placement]} (CSV)
        </a>
      ))}
      {state === "analysed" && (
        <div class="row">
          Replay as
          {REPLAY_FORMATS.map(([format, name]) => (
            <DownloadButton key={format} href={`/api/v1/recordings/${id}/replay?format=${format}`}>
              {name}
            </DownloadButton>
          ))}
        </div>
      )}
      {state === "analysed" && <RaterAssignment id={id} />}
      {hasRole(CLINICAL_ROLES) && (
        <div class="row">
          <ConfirmButton
            label="Delete"
            title="Delete this recording?"
            confirmLabel="Delete for good"
            danger
            send={remove}
          >
            <p>Its samples, score and ratings are deleted. This cannot be undone.</p>
          </ConfirmButton>
        </div>
      )}
    </Card>
  );
}

function RaterAssignment({ id }: { id: string }) {
  const query = useQuery({
    queryKey: ["raters", id],
    queryFn: () => unwrap(api.GET("/api/v1/recordings/{id}/raters", idParams(id))),
  });
  const saving = useMutation({
    mutationFn: (raters: string[]) =>
      unwrap(api.PUT("/api/v1/recordings/{id}/raters", { ...idParams(id), body: { raters } })),
    scope: { id: "raters" },
  });
  return (
    <fieldset class="choices">
      <legend>Raters who receive it as an anonymous clip</legend>
      <QueryView query={query} subject="the raters">
        {({ assigned, available, consented }) => {
          if (!consented)
            return <p class="muted">None, because the patient has not consented to research.</p>;
          if (available.length + assigned.length === 0) {
            return <p class="muted">There are no raters yet. An admin can add them.</p>;
          }
          const chosen = saving.isPending ? saving.variables : assigned;
          return <CheckboxList names={available} chosen={chosen} onChange={saving.mutate} />;
        }}
      </QueryView>
      <ErrorMessage of={saving} />
    </fieldset>
  );
}
