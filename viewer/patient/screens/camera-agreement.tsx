import { Button } from "../controls/button";
import { saveCameraAgreement } from "../core/profile";
import { text } from "../core/text";
import { ConsentScreens } from "./consent";

interface Props {
  /** The patient's present answer, or null if they have not answered. */
  answer: boolean | null;
  onBack: () => void;
  onAnswered?: () => void;
}

/** The notice about the camera, followed by the question whether the page may use it. */
export function CameraAgreementScreens({ answer, onBack, onAnswered }: Props) {
  const { camera, back } = text.value;
  return (
    <ConsentScreens
      notice={camera}
      question={{ title: camera.question, detail: camera.detail }}
      answer={answer}
      otherButton={
        <Button kind="quiet" onPress={onBack}>
          {back}
        </Button>
      }
      save={saveCameraAgreement}
      onAnswered={onAnswered}
    />
  );
}
