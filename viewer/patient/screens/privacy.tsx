import { Button } from "../controls/button";
import { LanguageButton } from "../controls/screen";
import { saveResearchConsent } from "../core/profile";
import { text } from "../core/text";
import { ConsentScreens } from "./consent";

/**
 * The privacy notice, followed by the question on research consent on a separate screen. `answer`
 * is null until the patient has answered.
 */
export function PrivacyScreens({ answer, onDone }: { answer: boolean | null; onDone: () => void }) {
  const { notice, consent, back } = text.value;
  const backButton = (
    <Button kind="quiet" onPress={onDone}>
      {back}
    </Button>
  );
  return (
    <ConsentScreens
      notice={notice}
      question={consent}
      answer={answer}
      otherButton={answer === null ? <LanguageButton /> : backButton}
      save={saveResearchConsent}
      onAnswered={onDone}
    />
  );
}
