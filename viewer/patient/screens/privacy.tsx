import { useState } from "preact/hooks";
import { Button } from "../controls/button";
import { LanguageButton, Screen } from "../controls/screen";
import { saveResearchConsent } from "../core/profile";
import { text } from "../core/text";
import { flush } from "../outbox/outbox";

/**
 * The privacy notice, followed by the question on research consent on a separate screen. `answer`
 * is null until the patient has answered.
 */
export function PrivacyScreens({ answer, onDone }: { answer: boolean | null; onDone: () => void }) {
  const { notice, consent, next, back } = text.value;
  const [asking, setAsking] = useState(false);

  async function choose(agreed: boolean) {
    await saveResearchConsent(agreed);
    await flush();
    onDone();
  }

  if (!asking) {
    const buttons = (
      <div class="pair">
        {answer === null ? (
          <LanguageButton />
        ) : (
          <Button kind="quiet" onPress={onDone}>
            {back}
          </Button>
        )}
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
    <Screen title={consent.title} buttons={buttons}>
      <p>{consent.detail}</p>
      {answer !== null && <p class="box">{consent.current(answer)}</p>}
    </Screen>
  );
}
