import { useCallback } from "preact/hooks";
import { AvatarPreview } from "../controls/avatar-preview";
import { Button } from "../controls/button";
import { Screen } from "../controls/screen";
import { cameraInstructions, loadDemonstration, stepInstructions } from "../core/profile";
import { text } from "../core/text";
import { checkAccess, requestAccess } from "../sensing/access";
import { motionSource } from "../sensing/motion-source";
import { CameraStep } from "./camera-step";
import { type Equipment, TaskScreens } from "./task";
import type { TaskProps } from "./task-parts";

/** A step with the phone alone: with its camera if the task uses that, else with its sensors. */
export function PhoneStep(props: TaskProps) {
  const { step, patientProfile, onDone } = props;
  const t = text.value;
  const load = useCallback(() => loadDemonstration(step), [step]);
  if (cameraInstructions(step, patientProfile.home)) return <CameraStep {...props} />;
  const instructions = stepInstructions(step, patientProfile.home);
  if (!instructions)
    return <Screen title={step.task} buttons={<Button onPress={onDone}>{t.next}</Button>} />;

  const isHeld = instructions.placement !== "pocket";
  const phone: Equipment = {
    placements: [instructions.placement],
    source: () => motionSource(instructions),
    requestAccess,
    checkAccess,
    preparation: (
      <AvatarPreview
        load={load}
        label={isHeld ? t.task.gripPicture : t.task.demonstration}
        grip={isHeld}
      />
    ),
  };
  return <TaskScreens {...props} instructions={instructions} equipment={phone} />;
}
