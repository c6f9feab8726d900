import type { FunctionComponent } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Button } from "../controls/button";
import { Screen } from "../controls/screen";
import { cameraAgreement } from "../core/profile";
import { text } from "../core/text";
import { CameraAgreementScreens } from "./camera-agreement";
import type { CameraTaskProps } from "./camera-task";
import { ProblemScreen } from "./problem";

/**
 * A step with the camera. It asks for the patient's agreement, and leaves the step out if they have
 * declined. Only with their agreement does it load the task's screens.
 */
export function CameraStep(props: CameraTaskProps) {
  const answer = cameraAgreement(props.patientProfile);
  const [loaded, setLoaded] = useState<{ Task: FunctionComponent<CameraTaskProps> } | "failed">();

  useEffect(() => {
    if (answer === false) props.onSkip("declined");
    if (answer !== true) return;
    import("./camera-task").then(
      ({ CameraTaskScreens }) => setLoaded({ Task: CameraTaskScreens }),
      () => setLoaded("failed"),
    );
  }, [answer]);

  if (answer === null) return <CameraAgreementScreens answer={answer} onBack={props.onBack} />;
  if (!answer || !loaded) return <Screen title={text.value.opening} />;
  if (loaded !== "failed") return <loaded.Task {...props} />;
  // A browser remembers a failed import, so only a reload tries again.
  const buttons = (
    <>
      <Button kind="primary" onPress={() => location.reload()}>
        {text.value.tryAgain}
      </Button>
      <Button onPress={() => props.onSkip("no-tracker")}>{text.value.task.skip}</Button>
    </>
  );
  return <ProblemScreen problem="unreachable" buttons={buttons} />;
}
