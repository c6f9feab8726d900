import type { ComponentChildren } from "preact";
import type { Estimate, Evaluation, Figures, WearValidation } from "../../api/schema";
import { Table } from "../../ui/table";

const METRICS = [
  ["mae", "Mean error"],
  ["accuracy", "Accuracy"],
  ["kappa_linear", "Linear κ"],
  ["kappa_quadratic", "Quadratic κ"],
] as const;

const PROBE_LABELS: Record<string, string> = {
  accuracy_of_windows: "Accuracy of single windows",
  accuracy_with_noise: "Accuracy with noise added",
};

/**
 * The cross-validation results of a task's scorer: against the labels, against single raters, and
 * by label.
 */
export function TaskValidationCards({ evaluation }: { evaluation: Evaluation }) {
  const { subjects, folds, majority, rules, raters, per_class, confusion, probes } = evaluation;
  return (
    <>
      <ValidationCard
        title="Against the labels"
        note={`Cross-validation in ${folds} folds: each of the ${subjects} patients was scored by a model trained without them. The majority guess always gives the most common label. Small numbers are 95 % confidence intervals.`}
      >
        <MetricsTable
          label="Validation"
          rows={{ "This method": evaluation, "Majority guess": majority, Rules: rules }}
        />
      </ValidationCard>
      <ValidationCard
        title="Against a single rater"
        note={
          raters
            ? "Based on the recordings with several ratings, using whole-number scores. Compare these two rows with each other, not with those above."
            : "No recording has two ratings, so the agreement between raters is unknown."
        }
      >
        {raters && (
          <MetricsTable
            label="Agreement with a single rater"
            rows={{
              "This method": raters.model_against_rater,
              "Another rater": raters.rater_against_rater,
            }}
          />
        )}
      </ValidationCard>
      <ValidationCard
        title="By label"
        note="Each row shows the scores given to the recordings with that label."
      >
        <Table
          label="Classes"
          columns={[
            "Label",
            "n",
            ...confusion.map((_, score) => `Scored ${score}`),
            "Precision",
            "Recall",
          ]}
        >
          {per_class.map(({ label, n, precision, recall }) => (
            <tr key={label} class="tabular-nums">
              <th scope="row">{label}</th>
              <td>{n}</td>
              {confusion.map((row, score) => (
                <td key={score}>{score === label ? <strong>{row[label]}</strong> : row[label]}</td>
              ))}
              <EstimateCell {...precision} />
              <EstimateCell {...recall} />
            </tr>
          ))}
        </Table>
      </ValidationCard>
      {Object.entries(probes).map(([name, { value }]) => (
        <p key={name} class="note">
          {PROBE_LABELS[name] ?? name}: {value?.toFixed(2)}
        </p>
      ))}
    </>
  );
}

/** The cross-validation results of a daily wear model, for one combination of sensors. */
export function WearValidationCard({ validation }: { validation: WearValidation }) {
  const { sensors, subjects, pairs, majority, subjects_right, subjects_examined } = validation;
  const agreementSentence = `The model matched the clinician’s degree of fluctuation for ${subjects_right} of the ${subjects_examined} patients with ON and OFF totals.`;
  return (
    <ValidationCard
      title={`With the ${sensors}`}
      note={`The model estimates the degree of change, from 0 to 3, between two 3-minute rounds of wear. Each of the ${subjects} patients was assessed by a model trained without them. ${subjects_examined ? agreementSentence : ""} Small numbers are 95 % confidence intervals.`}
    >
      <MetricsTable label={sensors} rows={{ "This model": pairs, "Majority guess": majority }} />
    </ValidationCard>
  );
}

function ValidationCard({
  title,
  note,
  children,
}: {
  title: string;
  note: string;
  children: ComponentChildren;
}) {
  return (
    <section class="card" aria-label={title}>
      <div class="padded">
        <h2>{title}</h2>
        <p class="note">{note}</p>
      </div>
      {children}
    </section>
  );
}

function MetricsTable({ label, rows }: { label: string; rows: Record<string, Figures | null> }) {
  return (
    <Table label={label} columns={["Scored by", "n", ...METRICS.map(([, name]) => name)]}>
      {Object.entries(rows).map(
        ([scoredBy, metrics]) =>
          metrics && (
            <tr key={scoredBy} class="tabular-nums">
              <th scope="row">{scoredBy}</th>
              <td>{metrics.n}</td>
              {METRICS.map(([key]) => (
                <EstimateCell
                  key={key}
                  value={metrics[key]}
                  interval={metrics.intervals[key] ?? null}
                />
              ))}
            </tr>
          ),
      )}
    </Table>
  );
}

function EstimateCell({ value, interval }: Estimate) {
  return (
    <td>
      {value?.toFixed(2) ?? "–"}
      {interval && <div class="note">{interval.map((bound) => bound.toFixed(2)).join(" to ")}</div>}
    </td>
  );
}
