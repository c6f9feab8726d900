import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Button } from "../controls/button";
import { Screen } from "../controls/screen";
import { text } from "../core/text";
import { flush } from "../outbox/outbox";

interface Props {
  notice: { title: string; points: readonly string[] };
  question: { title: string; detail: string };
  /** The patient's present answer, or null if they have not answered. */
  answer: boolean | null;
  /** The button that stands beside Next on the notice. */
  otherButton: ComponentChildren;
  save: (agreed: boolean) => Promise<unknown>;
  onAnswered: (() => void) | undefined;
}

/** A notice, followed on a separate screen by a question that takes yes or no. */
export function ConsentScreens({ notice, question, answer, otherButton, save, onAnswered }: Props) {
  const { consent, next } = text.value;
  const [asking, setAsking] = useState(false);

  async function choose(agreed: boolean) {
    await save(agreed);
    await flush();
    onAnswered?.();
  }

  if (!asking) {
    const buttons = (
      <div class="pair">
        {otherButton}
        <Button kind="primary" onPress={() => setAsking(true)}>
          {next}
        </Button>
      </div>
    );
    return (
      <Screen title={notice.title} buttons={buttons}>
        <ul>
          {notice.points.map((point) => (
            <li key={point}>{point}</li>
          ))}
        </ul>
      </Screen>
    );
  }
  const buttons = (
    <div class="pair">
      <Button onPress={() => choose(true)}>{consent.yes}</Button>
      <Button onPress={() => choose(false)}>{consent.no}</Button>
    </div>
  );
  return (
    <Screen title={question.title} buttons={buttons}>
      <p>{question.detail}</p>
      {answer !== null && <p class="box">{consent.current(answer)}</p>}
    </Screen>
  );
}
