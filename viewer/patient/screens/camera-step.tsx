import { useEffect } from "preact/hooks";
import { Screen } from "../controls/screen";
import { cameraAgreement } from "../core/profile";
import { text } from "../core/text";
import { CameraAgreementScreens } from "./camera-agreement";
import { LazyScreens } from "./lazy-screens";
import type { TaskProps } from "./task-parts";

const load = async () => (await import("./camera-task")).CameraTaskScreens;

/**
 * A step with the camera. It asks for the patient's agreement, and leaves the step out if they have
 * declined. Only with their agreement does it load the task's screens.
 */
export function CameraStep(props: TaskProps) {
  const answer = cameraAgreement(props.patientProfile);
  useEffect(() => {
    if (answer === false) props.onSkip("declined");
  }, [answer]);

  if (answer === null) return <CameraAgreementScreens answer={answer} onBack={props.onBack} />;
  if (!answer) return <Screen title={text.value.opening} />;
  return <LazyScreens load={load} props={props} onGiveUp={() => props.onSkip("no-tracker")} />;
}
