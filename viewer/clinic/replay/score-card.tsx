import type { Assessment } from "../../api/schema";
import { Callout } from "../../ui/feedback";
import { capitalise } from "../core/format";

const SCORES = [0, 1, 2, 3, 4];

/** A card with the machine's score, its reasons and warnings, and how the scorer was validated. */
export function ScoreCard({ assessment }: { assessment: Assessment }) {
  const { item, score, score_continuous, unscored, reasons } = assessment;
  return (
    <section class="card padded stack" aria-label="Machine’s score">
      <div class="row space-between">
        <h2>Machine’s score</h2>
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
      {reasons.length > 0 && (
        <ul class="reasons" aria-label="Reasons">
          {reasons.map((reason) => (
            <li key={reason}>{capitalise(reason)}</li>
          ))}
        </ul>
      )}
      <Warnings assessment={assessment} />
      {score !== null && (
        <p class="validation note">
          <strong>Scorer: {assessment.scorer}.</strong> {assessment.validation}
        </p>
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
