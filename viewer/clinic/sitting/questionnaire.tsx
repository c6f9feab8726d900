import type { ComponentChildren } from "preact";
import { api, unwrap } from "../../api/client";
import { TextField } from "../../ui/controls";
import { Failure, useForm } from "../forms";

export const AGREEMENT = [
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

export function Questionnaire({ questions, children }: Props) {
  const { onSubmit, sending } = useForm((fields) => {
    const answers = questions.map((_, index) => Number(fields(`answer-${index}`)) || null);
    const body = { answers, comment: fields("comment") };
    return unwrap(api.PUT("/api/v1/sitting/questionnaire", { body }));
  });
  return (
    <form class="card form stack questionnaire" onSubmit={onSubmit}>
      {children}
      <h2>That was the last one. How was it?</h2>
      {questions.map((question, index) => (
        <fieldset key={question} class="choices">
          <legend class="typed">{question}</legend>
          <div class="row">
            {AGREEMENT.map((word, level) => (
              <label key={word} class="check">
                <input type="radio" name={`answer-${index}`} value={level + 1} />
                {word}
              </label>
            ))}
          </div>
        </fieldset>
      ))}
      <TextField label="Anything else (optional)" name="comment" maxLength={1000} rows={3} />
      <Failure of={sending} />
      <div class="row">
        <button type="submit" class="button primary" disabled={sending.isPending}>
          Finish
        </button>
      </div>
    </form>
  );
}
