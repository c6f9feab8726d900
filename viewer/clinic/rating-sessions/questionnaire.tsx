import type { ComponentChildren } from "preact";
import { api, unwrap } from "../../api/client";
import { TextAreaField } from "../../ui/controls";
import { ErrorMessage, useForm } from "../core/forms";

/** The labels of the five-point Likert scale, for the answers 1 to 5. */
export const LIKERT_LABELS = [
  "Disagree",
  "Partly disagree",
  "Undecided",
  "Partly agree",
  "Agree",
] as const;

interface Props {
  questions: readonly string[];
  children: ComponentChildren;
}

/** The questionnaire that a rater answers after their last rating. `children` is shown above it. */
export function Questionnaire({ questions, children }: Props) {
  const { onSubmit, submission } = useForm((fields) => {
    const answers = questions.map((_, index) => Number(fields(`answer-${index}`)) || null);
    const body = { answers, comment: fields("comment") };
    return unwrap(api.PUT("/api/v1/sitting/questionnaire", { body }));
  });
  return (
    <form class="card form stack questionnaire" onSubmit={onSubmit}>
      {children}
      <h2>That was the last clip. How did you find the rating?</h2>
      {questions.map((question, index) => (
        <fieldset key={question} class="choices">
          <legend class="user-text">{question}</legend>
          <div class="row">
            {LIKERT_LABELS.map((label, level) => (
              <label key={label} class="check">
                <input type="radio" name={`answer-${index}`} value={level + 1} />
                {label}
              </label>
            ))}
          </div>
        </fieldset>
      ))}
      <TextAreaField label="Anything else (optional)" name="comment" maxLength={1000} rows={3} />
      <ErrorMessage of={submission} />
      <div class="row">
        <button type="submit" class="button primary" disabled={submission.isPending}>
          Finish
        </button>
      </div>
    </form>
  );
}
