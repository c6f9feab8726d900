import { type KeyActions, useKeys } from "../../ui/keys";
import "./rating.css";

const CHOICES = [
  ["0", 0, "Normal"],
  ["1", 1, "Slight"],
  ["2", 2, "Mild"],
  ["3", 3, "Moderate"],
  ["4", 4, "Severe"],
  ["x", null, "Cannot rate"],
] as const;

interface Props {
  chosen: number | null | undefined;
  disabled: boolean;
  rate: (score: number | null) => void;
}

/** A button and a key for each rating. */
export function RatingChoices({ chosen, disabled, rate }: Props) {
  const keys: KeyActions = {};
  for (const [key, score] of CHOICES) keys[key] = ({ repeat }) => repeat || disabled || rate(score);
  useKeys(keys);
  return (
    <fieldset class="rating-choices" aria-label="Rating" disabled={disabled}>
      {CHOICES.map(([key, score, word]) => (
        <button
          key={key}
          type="button"
          class="button"
          aria-pressed={chosen === score}
          aria-keyshortcuts={key}
          onClick={() => rate(score)}
        >
          <strong>{key.toUpperCase()}</strong> {word}
        </button>
      ))}
    </fieldset>
  );
}
