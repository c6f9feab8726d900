import { useState } from "preact/hooks";
import { Button } from "../controls/button";
import { Screen } from "../controls/screen";
import { saveCameraAgreement } from "../core/profile";
import { text } from "../core/text";
import { flush } from "../outbox/outbox";

interface Props {
  /** The patient's present answer, or null if they have not answered. */
  answer: boolean | null;
  onBack: () => void;
  onAnswered?: () => void;
}

/** The notice about the camera, followed by the question whether the page may use it. */
export function CameraAgreementScreens({ answer, onBack, onAnswered }: Props) {
  const { camera, consent, next, back } = text.value;
  const [asking, setAsking] = useState(false);

  async function choose(agreed: boolean) {
    await saveCameraAgreement(agreed);
    await flush();
    onAnswered?.();
  }

  if (!asking) {
    const buttons = (
      <div class="pair">
        <Button kind="quiet" onPress={onBack}>
          {back}
        </Button>
        <Button kind="primary" onPress={() => setAsking(true)}>
          {next}
        </Button>
      </div>
    );
    return (
      <Screen title={camera.title} buttons={buttons}>
        <ul>
          {camera.points.map((point) => (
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
    <Screen title={camera.question} buttons={buttons}>
      <p>{camera.detail}</p>
      {answer !== null && <p class="box">{consent.current(answer)}</p>}
    </Screen>
  );
}
