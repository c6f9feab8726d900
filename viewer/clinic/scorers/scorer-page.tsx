import { useQuery } from "@tanstack/preact-query";
import { CircleAlert, Hourglass, SearchX } from "lucide-preact";
import { api, unwrap } from "../../api/client";
import type { Card as ModelCard, ScorerSummary, WearCard } from "../../api/schema";
import { Callout, Placeholder } from "../../ui/feedback";
import { Download } from "../download";
import { count } from "../format";
import { AskButton } from "../forms";
import { Card, Loaded, Page } from "../page";
import { byId } from "../queries";
import { Titled } from "../recordings/labels";
import { links, navigate } from "../routes";
import { may, RESEARCH } from "../session/roles";
import { Validation, WearFigures } from "./evaluation";
import { doubtsOf, isUnderWay, METHODS, nameOf, ScorerBadges, scorersQuery } from "./labels";
import { order, USUAL } from "./ordering";

const MOST_LINES = 16;

export function ScorerPage({ id }: { id: string }) {
  const query = useQuery(scorersQuery);
  const scorer = query.data?.items.find((each) => each.id === id);
  return (
    <Page
      title={scorer ? `Scorer ${nameOf(scorer)}` : "Scorer"}
      details={scorer && <ScorerBadges scorer={scorer} />}
      actions={scorer && may(RESEARCH) && <Actions scorer={scorer} />}
    >
      <Loaded query={query} what="the scorer">
        {() =>
          scorer?.card ? (
            <Trained scorer={scorer} card={scorer.card} />
          ) : scorer?.wear_card ? (
            <OfWear scorer={scorer} card={scorer.wear_card} />
          ) : (
            <div class="card">
              <Untrained scorer={scorer} />
            </div>
          )
        }
      </Loaded>
    </Page>
  );
}

function Untrained({ scorer }: { scorer?: ScorerSummary }) {
  if (!scorer) return <Placeholder icon={SearchX} title="There is no such scorer" />;
  if (!isUnderWay(scorer)) {
    return (
      <Placeholder icon={CircleAlert} title="It could not be trained">
        {scorer.stage}
      </Placeholder>
    );
  }
  const bar = <progress aria-label="Progress" value={scorer.progress} />;
  return (
    <Placeholder icon={Hourglass} title={scorer.stage || "Waiting for its turn"} action={bar}>
      It goes on if you leave this page.
    </Placeholder>
  );
}

function Trained({ scorer, card }: { scorer: ScorerSummary; card: ModelCard }) {
  const { method, medium, rater, recordings, subjects, description, evaluation } = card;
  return (
    <div class="with-sidebar">
      <div class="stack">
        <Cautions scorer={scorer} notes={evaluation.notes} />
        <Validation evaluation={evaluation} />
      </div>
      <div class="sidebar">
        <Card title="Card">
          <p>
            <Titled task={scorer.task} />. {METHODS[method]}
            {scorer.method === "auto" && ", chosen by nested validation"}.
          </p>
          <p class="typed">
            Learnt from {count(recordings, "recording")} of {count(subjects, "patient")}, labelled
            by {rater ?? "the raters’ mode"}.
          </p>
          <p>
            Medium of the labels: <strong>{medium}</strong>. Ratings of the avatar may run higher
            than those of video.
          </p>
          <p class="note">It is not clinically validated.</p>
        </Card>
        <Card title="What it has learnt">
          <ul class="entries note">
            {description.slice(0, MOST_LINES).map((line) => (
              <li key={line}>{line}</li>
            ))}
          </ul>
          {description.length > MOST_LINES && (
            <p class="note">And {description.length - MOST_LINES} more, in the model file.</p>
          )}
        </Card>
      </div>
    </div>
  );
}

function OfWear({ scorer, card }: { scorer: ScorerSummary; card: WearCard }) {
  return (
    <div class="with-sidebar">
      <div class="stack">
        <Cautions scorer={scorer} notes={card.notes} />
        {card.validations.map((each) => (
          <WearFigures key={each.sensors} validation={each} />
        ))}
      </div>
      <Card title="Card">
        <p>
          Daily wear. Random forests, learnt from {count(card.totals, "motor total")}, with samples
          at {card.lowest_rate_hz} Hz or more.
        </p>
        <p class="note">It is not clinically validated.</p>
      </Card>
    </div>
  );
}

function Cautions({ scorer, notes }: { scorer: ScorerSummary; notes: string[] }) {
  const all = [
    scorer.needs_retraining && "A patient that it learnt from has withdrawn: train a new one.",
    scorer.card?.relabelled && "It was relabelled. The figures are those of its first labels.",
    ...doubtsOf(scorer),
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
    await unwrap(api.DELETE("/api/v1/scorers/{id}", byId(id)));
    navigate(links.scorers());
  }
  return (
    <>
      {trained && <Download href={`/api/v1/scorers/${id}/file`}>Model file</Download>}
      {card?.method === "latent-knn" && (
        <AskButton
          label="Relabel"
          title="Take today’s ratings?"
          confirm="Relabel"
          send={() => {
            const medium = card.medium === "video" ? "video" : "avatar";
            return order({ ...USUAL, task, rater, medium, method: card.method, relabel: id });
          }}
        >
          <p>A new version puts them into this one’s latent space. Nothing is trained.</p>
        </AskButton>
      )}
      {active && (
        <AskButton
          label="Roll back"
          title="Roll back?"
          confirm="Stop using it"
          send={() => unwrap(api.DELETE(activation, byId(id)))}
        >
          <p>
            The one before takes over, if there is one, or else the rules. Scores that it gave stay
            its own.
          </p>
        </AskButton>
      )}
      {trained && !active && !needs_retraining && (
        <AskButton
          label="Activate"
          look="primary"
          title="Use this scorer?"
          confirm="Use it"
          send={() => unwrap(api.PUT(activation, byId(id)))}
        >
          <p>
            {wear_card
              ? "It gives each day of wear its degree of fluctuation, earlier days too."
              : rater
                ? "It is shown beside the clinic’s score in each replay of this task."
                : "It scores new recordings of this task. Earlier ones keep their scores, and a patient’s course marks the change."}
          </p>
          {trained.simulated && (
            <Callout tone="caution">It has learnt from simulated data.</Callout>
          )}
          {doubtsOf(scorer).map((doubt) => (
            <Callout key={doubt} tone="caution">
              {doubt}
            </Callout>
          ))}
        </AskButton>
      )}
      {!active && (
        <AskButton
          label={isUnderWay(scorer) ? "Cancel training" : "Delete"}
          title="Delete this scorer?"
          confirm="Delete for good"
          danger
          send={remove}
        >
          <p>Scores that it gave stay.</p>
        </AskButton>
      )}
    </>
  );
}
