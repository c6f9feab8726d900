import type { ComponentChildren } from "preact";
import type { Estimate, Evaluation, Figures, WearValidation } from "../../api/schema";
import { Table } from "../../ui/table";

const FIGURES = [
  ["mae", "Mean error"],
  ["accuracy", "Accuracy"],
  ["kappa_linear", "Linear κ"],
  ["kappa_quadratic", "Quadratic κ"],
] as const;

const PROBES: Record<string, string> = {
  accuracy_of_windows: "Accuracy of single windows",
  accuracy_with_noise: "Accuracy with noise added",
};

export function Validation({ evaluation }: { evaluation: Evaluation }) {
  const { subjects, folds, majority, rules, raters, per_class, confusion, probes } = evaluation;
  return (
    <>
      <Part
        title="Against the labels"
        note={`Each of ${subjects} patients was scored by a model that had never seen them, in ${folds} folds. Small figures are 95 % intervals.`}
      >
        <Rows
          label="Validation"
          rows={{ "This method": evaluation, "Majority guess": majority, Rules: rules }}
        />
      </Part>
      <Part
        title="Against a single rater"
        note={
          raters
            ? "On the recordings that several rated, in whole scores. Compare these two rows with each other, not with those above."
            : "No recording has two ratings, so how well the raters agree is unknown."
        }
      >
        {raters && (
          <Rows
            label="Like with like"
            rows={{
              "This method": raters.model_against_rater,
              "Another rater": raters.rater_against_rater,
            }}
          />
        )}
      </Part>
      <Part title="By label" note="How the recordings of each label were scored.">
        <Table
          label="Classes"
          columns={[
            "Label",
            "n",
            ...confusion.map((_, score) => `As ${score}`),
            "Precision",
            "Recall",
          ]}
        >
          {per_class.map(({ label, n, precision, recall }) => (
            <tr key={label} class="figures">
              <th scope="row">{label}</th>
              <td>{n}</td>
              {confusion.map((row, score) => (
                <td key={score}>{score === label ? <strong>{row[label]}</strong> : row[label]}</td>
              ))}
              <Cell {...precision} />
              <Cell {...recall} />
            </tr>
          ))}
        </Table>
      </Part>
      {Object.entries(probes).map(([name, { value }]) => (
        <p key={name} class="note">
          {PROBES[name] ?? name}: {value?.toFixed(2)}
        </p>
      ))}
    </>
  );
}

export function WearFigures({ validation }: { validation: WearValidation }) {
  const { sensors, subjects, pairs, majority, subjects_right, subjects_examined } = validation;
  const verdicts = `It gave the clinician’s degree of fluctuation for ${subjects_right} of the ${subjects_examined} with ON and OFF totals.`;
  return (
    <Part
      title={`With the ${sensors}`}
      note={`The degree of change, from 0 to 3, between two rounds. Each of ${subjects} patients was judged by a forest that had never seen them. ${subjects_examined ? verdicts : ""} Small figures are 95 % intervals.`}
    >
      <Rows label={sensors} rows={{ "This model": pairs, "Majority guess": majority }} />
    </Part>
  );
}

function Part({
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

function Rows({ label, rows }: { label: string; rows: Record<string, Figures | null> }) {
  return (
    <Table label={label} columns={["Scored by", "n", ...FIGURES.map(([, name]) => name)]}>
      {Object.entries(rows).map(
        ([who, figures]) =>
          figures && (
            <tr key={who} class="figures">
              <th scope="row">{who}</th>
              <td>{figures.n}</td>
              {FIGURES.map(([key]) => (
                <Cell key={key} value={figures[key]} interval={figures.intervals[key] ?? null} />
              ))}
            </tr>
          ),
      )}
    </Table>
  );
}

function Cell({ value, interval }: Estimate) {
  return (
    <td>
      {value?.toFixed(2) ?? "–"}
      {interval && <div class="note">{interval.map((bound) => bound.toFixed(2)).join(" to ")}</div>}
    </td>
  );
}
