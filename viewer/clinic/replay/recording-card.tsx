import { useMutation, useQuery } from "@tanstack/preact-query";
import { api, unwrap } from "../../api/client";
import type { RecordingDetail } from "../../api/schema";
import { PLACEMENTS } from "../../motion/words";
import { Download } from "../download";
import { AskButton, Failure, NameChecks } from "../forms";
import { Card, Loaded } from "../page";
import { byId } from "../queries";
import { links, navigate } from "../routes";
import { CLINIC, may } from "../session/roles";

const REPLAYS = [
  ["glb", "GLB"],
  ["bvh", "BVH"],
  ["mp4", "Video"],
] as const;

export function RecordingCard({ recording }: { recording: RecordingDetail }) {
  const { id, patient, placements, state } = recording;

  async function remove() {
    await unwrap(api.DELETE("/api/v1/recordings/{id}", byId(id)));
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
          Samples of the {PLACEMENTS[placement]} (CSV)
        </a>
      ))}
      {state === "analysed" && (
        <div class="row">
          Replay as
          {REPLAYS.map(([format, name]) => (
            <Download key={format} href={`/api/v1/recordings/${id}/replay?format=${format}`}>
              {name}
            </Download>
          ))}
        </div>
      )}
      {state === "analysed" && <Raters id={id} />}
      {may(CLINIC) && (
        <div class="row">
          <AskButton
            label="Delete"
            title="Delete this recording?"
            confirm="Delete for good"
            danger
            send={remove}
          >
            <p>Its samples, score and ratings are deleted. This cannot be undone.</p>
          </AskButton>
        </div>
      )}
    </Card>
  );
}

function Raters({ id }: { id: string }) {
  const query = useQuery({
    queryKey: ["raters", id],
    queryFn: () => unwrap(api.GET("/api/v1/recordings/{id}/raters", byId(id))),
  });
  const saving = useMutation({
    mutationFn: (raters: string[]) =>
      unwrap(api.PUT("/api/v1/recordings/{id}/raters", { ...byId(id), body: { raters } })),
    scope: { id: "raters" },
  });
  return (
    <fieldset class="choices">
      <legend>Raters who get it as an anonymous clip</legend>
      <Loaded query={query} what="the raters">
        {({ assigned, available, consented }) => {
          if (!consented) return <p class="muted">None: there is no consent to research.</p>;
          if (available.length + assigned.length === 0) {
            return <p class="muted">None: an admin can add users as raters.</p>;
          }
          const chosen = saving.isPending ? saving.variables : assigned;
          return <NameChecks names={available} chosen={chosen} onChange={saving.mutate} />;
        }}
      </Loaded>
      <Failure of={saving} />
    </fieldset>
  );
}
