import type { Support } from "../../api/schema";
import { type Shortcuts, useShortcuts } from "../../ui/shortcuts";
import { SUPPORT_LABELS } from "../core/labels";
import { Card } from "../core/page";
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
  onRate: (score: number | null) => void;
}

/** The help that the patient reported in a standing task. Renders nothing without an answer. */
export function ReportedSupport({ support }: { support: Support | null }) {
  if (!support) return null;
  return (
    <Card title="The patient’s answer">
      <p>
        <strong>{SUPPORT_LABELS[support]}.</strong> The avatar cannot show help of any kind.
      </p>
    </Card>
  );
}

/** The buttons for the ratings 0 to 4 and "cannot rate" (null), with the shortcuts 0 to 4 and X. */
export function RatingChoices({ chosen, disabled, onRate }: Props) {
  const keys: Shortcuts = {};
  for (const [key, score] of CHOICES)
    keys[key] = ({ repeat }) => repeat || disabled || onRate(score);
  useShortcuts(keys);
  return (
    <fieldset class="rating-choices" aria-label="Rating" disabled={disabled}>
      {CHOICES.map(([key, score, label]) => (
        <button
          key={key}
          type="button"
          class="button"
          aria-pressed={chosen === score}
          aria-keyshortcuts={key}
          onClick={() => onRate(score)}
        >
          <strong>{key.toUpperCase()}</strong> {label}
        </button>
      ))}
    </fieldset>
  );
}
