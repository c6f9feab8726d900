import type { Support } from "../../api/schema";
import { Button } from "../controls/button";
import { Screen } from "../controls/screen";
import { text } from "../core/text";
import { standingText } from "./text";

/** Asks whether the patient can walk safely now. Skipping comes first, and looks no less inviting. */
export function SafetyScreen({ onAnswer }: { onAnswer: (isSafe: boolean) => void }) {
  const { title, detail, no, yes } = standingText.value.safety;
  const buttons = (
    <>
      <Button onPress={() => onAnswer(false)}>{no}</Button>
      <Button onPress={() => onAnswer(true)}>{yes}</Button>
    </>
  );
  return (
    <Screen title={title} buttons={buttons}>
      <p>{detail}</p>
    </Screen>
  );
}

interface SupportProps {
  /** The task's title. */
  task: string;
  onAnswer: (support: Support) => void;
  onCouldNot: () => void;
}

/** Asks for the most help that the patient used, which no sensor can see. */
export function SupportScreen({ task, onAnswer, onCouldNot }: SupportProps) {
  const { title, detail, answers } = standingText.value.support;
  const buttons = (
    <>
      <div class="pair">
        {Object.entries(answers).map(([support, label]) => (
          <Button key={support} onPress={() => onAnswer(support as Support)}>
            {label}
          </Button>
        ))}
      </div>
      <Button kind="quiet" onPress={onCouldNot}>
        {text.value.couldNot}
      </Button>
    </>
  );
  return (
    <Screen above={task} title={title} buttons={buttons}>
      <p>{detail}</p>
    </Screen>
  );
}
