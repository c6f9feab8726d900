import { useMutation } from "@tanstack/preact-query";
import { api, unwrap } from "../../api/client";
import type { Study } from "../../api/schema";
import { pluralise } from "../core/format";
import { CheckboxList, ConfirmButton, ErrorMessage } from "../core/forms";
import { Card } from "../core/page";
import { idParams } from "../core/queries";
import { links, navigate } from "../core/routes";
import { DesignCard } from "./design-card";
import { EntriesCard } from "./entries-card";
import { StudyLayout } from "./layout";
import { RatersCard } from "./raters-card";

/**
 * A study's Set-up tab: its recordings, raters, design and team, and the buttons to start, close or
 * delete it.
 */
export function StudyPage({ id }: { id: string }) {
  return (
    <StudyLayout id={id}>
      {(study) => (
        <div class="with-sidebar">
          <div class="stack">
            <EntriesCard study={study} />
            <RatersCard study={study} />
            <DesignCard study={study} />
          </div>
          <div class="sidebar">
            <StateCard study={study} />
            <TeamCard study={study} />
          </div>
        </div>
      )}
    </StudyLayout>
  );
}

function StateCard({ study }: { study: Study }) {
  const { id, state, obstacles, entries, design } = study;
  async function remove() {
    await unwrap(api.DELETE("/api/v1/studies/{id}", idParams(id)));
    navigate(links.studies());
  }
  return (
    <Card title={state === "draft" ? "Before rating starts" : "The design is frozen"}>
      {obstacles.map((obstacle) => (
        <p key={obstacle}>{obstacle}</p>
      ))}
      {state !== "draft" && (
        <p class="muted">The replays and the machine’s scores are frozen too.</p>
      )}
      <div class="row">
        {state === "draft" && obstacles.length === 0 && (
          <ConfirmButton
            label="Start rating"
            variant="primary"
            title="Start rating?"
            confirmLabel="Freeze and start"
            send={() => unwrap(api.POST("/api/v1/studies/{id}/start", idParams(id)))}
          >
            <p>
              Each rater gets{" "}
              {pluralise(entries.length * design.media.length + design.repeats, "clip")}. The
              recordings, videos, raters, design and machine’s scores can then no longer change.
            </p>
          </ConfirmButton>
        )}
        {state === "rating" && (
          <ConfirmButton
            label="Close"
            title="Close this study?"
            confirmLabel="End all rating"
            send={() => unwrap(api.POST("/api/v1/studies/{id}/close", idParams(id)))}
          >
            <p>The raters’ links stop working permanently. Their ratings are kept.</p>
          </ConfirmButton>
        )}
        <ConfirmButton
          label="Delete"
          title="Delete this study?"
          confirmLabel="Delete for good"
          danger
          send={remove}
        >
          <p>Its videos and ratings are deleted. The recordings are kept. This cannot be undone.</p>
        </ConfirmButton>
      </div>
    </Card>
  );
}

function TeamCard({ study }: { study: Study }) {
  const saving = useMutation({
    mutationFn: (members: string[]) =>
      unwrap(api.PUT("/api/v1/studies/{id}/team", { ...idParams(study.id), body: { members } })),
    scope: { id: "team" },
  });
  const chosen = saving.isPending ? saving.variables : study.members;
  return (
    <Card title="Team">
      <p class="muted">The team runs the study. Only the team and the raters can see its videos.</p>
      <CheckboxList
        names={study.researchers}
        chosen={chosen}
        onChange={(members) => members.length > 0 && saving.mutate(members)}
      />
      <ErrorMessage of={saving} />
    </Card>
  );
}
