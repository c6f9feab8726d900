import type { Assessment } from "../../api/schema";
import { Callout } from "../../ui/feedback";
import { capitalise, formatChance, formatQuantity } from "../core/format";
import { INVOLUNTARY_KEY } from "../core/labels";
import { OutdatedBadge } from "../recordings/labels";

const SCORES = [0, 1, 2, 3, 4];

interface Props {
  assessment: Assessment;
  /** The score's probabilities in words, if it has any. */
  likelyRating: string | null;
}

/** A card with the machine's score, its reasons and warnings, and how the scorer was validated. */
export function ScoreCard({ assessment, likelyRating }: Props) {
  const { item, score, score_continuous, score_probabilities, unscored, reasons } = assessment;
  const involuntaryDegS = assessment.measures[INVOLUNTARY_KEY];
  // The first sentence gives the scorer's status, and the others its evidence.
  const [, status, evidence] = assessment.validation.match(/^(.*?(?:\.\s|$))(.*)/s) ?? [];
  return (
    <section class="card padded stack" aria-label="Machine’s score">
      <div class="row space-between">
        <h2>Machine’s score</h2>
        <OutdatedBadge methodVersion={assessment.method_version} />
        <span class="note">MDS-UPDRS item {item}</span>
      </div>
      {score === null ? (
        <div>
          <p class="no-score">No score</p>
          <p>{capitalise(unscored ?? "")}</p>
        </div>
      ) : (
        <ScoreScale score={score} continuous={score_continuous} />
      )}
      {assessment.unscored_code === "involuntary-movement" &&
        typeof involuntaryDegS === "number" && (
          <p>
            Involuntary movement (unvalidated):{" "}
            <strong>{formatQuantity(involuntaryDegS, "°/s")}</strong>
          </p>
        )}
      {likelyRating && score_probabilities && (
        <Probabilities text={likelyRating} chances={score_probabilities} />
      )}
      {reasons.length > 0 && (
        <ul class="reasons" aria-label="Reasons">
          {reasons.map((reason) => (
            <li key={reason}>{capitalise(reason)}</li>
          ))}
        </ul>
      )}
      <Warnings assessment={assessment} />
      {score !== null && (
        <div class="validation note">
          <p>
            <strong>Scorer: {assessment.scorer}.</strong> {status}
          </p>
          {evidence && <p>{evidence}</p>}
        </div>
      )}
    </section>
  );
}

/** One callout for each warning of an assessment. */
export function Warnings({ assessment }: { assessment: Assessment }) {
  return assessment.warnings.map(({ message }) => (
    <Callout key={message} tone="caution">
      {message}
    </Callout>
  ));
}

function Probabilities({ text, chances }: { text: string; chances: readonly number[] }) {
  return (
    <div class="stack tight">
      <p>
        Predicted clinician’s rating: <strong>{text}</strong>
      </p>
      <ul class="chances note tabular-nums" aria-label="Chance of each rating">
        {SCORES.map((rating) => (
          <li key={rating} style={{ "--chance": chances[rating] }}>
            <strong>{rating}:</strong> {formatChance(chances[rating] ?? 0)}
          </li>
        ))}
      </ul>
    </div>
  );
}

function ScoreScale({ score, continuous }: { score: number; continuous: number | null }) {
  return (
    <div class="score tabular-nums">
      <p>
        <strong>{score}</strong> <span class="muted">of 4</span>
      </p>
      <div class="stack tight">
        <div class="score-scale" aria-hidden="true">
          {SCORES.map((step) => (
            <span key={step} data-chosen={step === score}>
              {step}
            </span>
          ))}
          {continuous !== null && (
            <i style={{ left: `${(100 * (continuous + 0.5)) / SCORES.length}%` }} />
          )}
        </div>
        {continuous !== null && <p class="note">Continuous score {continuous.toFixed(2)}</p>}
      </div>
    </div>
  );
}
