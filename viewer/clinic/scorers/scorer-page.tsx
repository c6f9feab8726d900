import { useQuery } from "@tanstack/preact-query";
import { CircleAlert, Hourglass, SearchX } from "lucide-preact";
import { api, unwrap } from "../../api/client";
import type { Card as ModelCard, ScorerSummary, WearCard } from "../../api/schema";
import { Callout, Placeholder } from "../../ui/feedback";
import { DownloadButton } from "../core/download-button";
import { pluralise } from "../core/format";
import { ConfirmButton } from "../core/forms";
import { Card, Page, QueryView } from "../core/page";
import { idParams } from "../core/queries";
import { links, navigate } from "../core/routes";
import { TaskTitle } from "../recordings/labels";
import { hasRole, RESEARCH_ROLES } from "../session/roles";
import { TaskValidationCards, WearValidationCard } from "./evaluation";
import {
  isInProgress,
  METHOD_LABELS,
  ScorerBadges,
  scorerName,
  scorersQuery,
  scorerWarnings,
} from "./labels";
import { DEFAULT_TRAINING_OPTIONS, startTraining } from "./training";

const MAX_DESCRIPTION_LINES = 16;

/** One scorer's training progress, or its model card and validation, with the actions on it. */
export function ScorerPage({ id }: { id: string }) {
  const query = useQuery(scorersQuery);
  const scorer = query.data?.items.find((each) => each.id === id);
  return (
    <Page
      title={scorer ? `Scorer ${scorerName(scorer)}` : "Scorer"}
      details={scorer && <ScorerBadges scorer={scorer} />}
      actions={scorer && hasRole(RESEARCH_ROLES) && <Actions scorer={scorer} />}
    >
      <QueryView query={query} subject="the scorer">
        {() =>
          scorer?.card ? (
            <TaskScorerDetails scorer={scorer} card={scorer.card} />
          ) : scorer?.wear_card ? (
            <WearScorerDetails scorer={scorer} card={scorer.wear_card} />
          ) : (
            <div class="card">
              <TrainingStatus scorer={scorer} />
            </div>
          )
        }
      </QueryView>
    </Page>
  );
}

function TrainingStatus({ scorer }: { scorer?: ScorerSummary }) {
  if (!scorer) return <Placeholder icon={SearchX} title="There is no such scorer" />;
  if (!isInProgress(scorer)) {
    return (
      <Placeholder icon={CircleAlert} title="The scorer could not be trained">
        {scorer.stage}
      </Placeholder>
    );
  }
  const bar = <progress aria-label="Progress" value={scorer.progress} />;
  return (
    <Placeholder icon={Hourglass} title={scorer.stage || "Waiting to start"} action={bar}>
      Training continues if you leave this page.
    </Placeholder>
  );
}

function TaskScorerDetails({ scorer, card }: { scorer: ScorerSummary; card: ModelCard }) {
  const { method, medium, rater, recordings, subjects, description, evaluation } = card;
  return (
    <div class="with-sidebar">
      <div class="stack">
        <WarningsCallout scorer={scorer} notes={evaluation.notes} />
        <TaskValidationCards evaluation={evaluation} />
      </div>
      <div class="sidebar">
        <Card title="Model card">
          <p>
            <TaskTitle task={scorer.task} modality={scorer.modality} />. {METHOD_LABELS[method]}
            {scorer.method === "auto" && ", chosen by nested validation"}.
          </p>
          <p class="user-text">
            Trained on {pluralise(recordings, "recording")} of {pluralise(subjects, "patient")},
            labelled by {rater ?? "the raters’ most frequent rating"}.
          </p>
          <p>
            Medium used for rating: <strong>{medium}</strong>. Ratings given on the avatar may be
            higher than those given on video.
          </p>
          <p class="note">
            Trained under method version {card.method_version}. This scorer is not clinically
            validated.
          </p>
        </Card>
        <Card title="What it has learnt">
          <ul class="entries note">
            {description.slice(0, MAX_DESCRIPTION_LINES).map((line) => (
              <li key={line}>{line}</li>
            ))}
          </ul>
          {description.length > MAX_DESCRIPTION_LINES && (
            <p class="note">
              And {description.length - MAX_DESCRIPTION_LINES} more, in the model file.
            </p>
          )}
        </Card>
      </div>
    </div>
  );
}

function WearScorerDetails({ scorer, card }: { scorer: ScorerSummary; card: WearCard }) {
  return (
    <div class="with-sidebar">
      <div class="stack">
        <WarningsCallout scorer={scorer} notes={card.notes} />
        {card.validations.map((each) => (
          <WearValidationCard key={each.sensors} validation={each} />
        ))}
      </div>
      <Card title="Model card">
        <p>
          Daily wear. Random forests, trained on {pluralise(card.totals, "motor total")}, with
          samples at {card.lowest_rate_hz} Hz or more.
        </p>
        <p class="note">
          Trained under method version {card.method_version}. This scorer is not clinically
          validated.
        </p>
      </Card>
    </div>
  );
}

function WarningsCallout({ scorer, notes }: { scorer: ScorerSummary; notes: string[] }) {
  const all = [
    scorer.needs_retraining &&
      "A patient in this scorer’s training data has withdrawn. Train a new scorer.",
    scorer.card?.relabelled &&
      "This scorer was relabelled. The validation results are for its original labels.",
    scorer.changed_inputs,
    ...scorerWarnings(scorer),
    ...notes,
  ].filter(Boolean);
  if (!all.length) return null;
  return (
    <Callout tone="caution">
      {all.map((note) => (
        <p key={note}>{note}</p>
      ))}
    </Callout>
  );
}

function Actions({ scorer }: { scorer: ScorerSummary }) {
  const { id, task, rater, active, card, wear_card, needs_retraining } = scorer;
  const trained = card ?? wear_card;
  const activation = "/api/v1/scorers/{id}/activation";
  async function remove() {
    await unwrap(api.DELETE("/api/v1/scorers/{id}", idParams(id)));
    navigate(links.scorers());
  }
  return (
    <>
      {trained && <DownloadButton href={`/api/v1/scorers/${id}/file`}>Model file</DownloadButton>}
      {card?.method.startsWith("latent-knn") && (
        <ConfirmButton
          label="Relabel"
          title="Update with the current ratings?"
          confirmLabel="Relabel"
          send={() => {
            const medium = card.medium === "video" ? "video" : "avatar";
            return startTraining({
              ...DEFAULT_TRAINING_OPTIONS,
              task,
              modality: scorer.modality,
              rater,
              medium,
              method: card.method,
              relabel: id,
            });
          }}
        >
          <p>
            This makes a new version that uses the current ratings with this scorer’s latent space.
            The model is not retrained.
          </p>
        </ConfirmButton>
      )}
      {active && (
        <ConfirmButton
          label="Roll back"
          title="Roll back?"
          confirmLabel="Stop using it"
          send={() => unwrap(api.DELETE(activation, idParams(id)))}
        >
          <p>
            The previous scorer takes over, or the built-in rules if there is none. A scorer that
            needs retraining is passed over. Existing scores are kept and still name this scorer.
          </p>
        </ConfirmButton>
      )}
      {trained && !active && !needs_retraining && (
        <ConfirmButton
          label="Activate"
          variant="primary"
          title="Use this scorer?"
          confirmLabel="Use it"
          send={() => unwrap(api.PUT(activation, idParams(id)))}
        >
          <p>
            {wear_card
              ? "It will estimate the degree of fluctuation for each day of wear, including past days."
              : rater
                ? "Its score will be shown beside the clinic’s score in each replay of this task."
                : "It will score new recordings of this task. Earlier recordings keep their scores, and each patient’s charts mark the change of scorer."}
          </p>
          {trained.simulated && (
            <Callout tone="caution">This scorer was trained on simulated data.</Callout>
          )}
          {scorer.changed_inputs && <Callout tone="caution">{scorer.changed_inputs}</Callout>}
          {scorerWarnings(scorer).map((warning) => (
            <Callout key={warning} tone="caution">
              {warning}
            </Callout>
          ))}
        </ConfirmButton>
      )}
      {!active && (
        <ConfirmButton
          label={isInProgress(scorer) ? "Cancel training" : "Delete"}
          title="Delete this scorer?"
          confirmLabel="Delete for good"
          danger
          send={remove}
        >
          <p>The scores that it has already given are kept.</p>
        </ConfirmButton>
      )}
    </>
  );
}
