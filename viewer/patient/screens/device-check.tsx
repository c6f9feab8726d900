import { useEffect, useState } from "preact/hooks";
import type { DeviceFindings } from "../../api/schema";
import { checkBrowser, UNTESTED_SENSORS } from "../check/check";
import { PosePicture } from "../check/pose-picture";
import { POSES, type Pose, recordPoses } from "../check/poses";
import { judgeSensors } from "../check/sensor-findings";
import { checkText } from "../check/text";
import { Button } from "../controls/button";
import { ButtonPair } from "../controls/button-pair";
import { Screen } from "../controls/screen";
import { text } from "../core/text";
import { reportDeviceCheck } from "../outbox/outbox";
import { checkAccess, requestAccess } from "../sensing/access";
import { playTone, speak, unlockSound } from "../sensing/cues";
import { blockBackGesture, keepAwake } from "../sensing/screen";
import type { Profile } from "../store/database";
import { CheckResultScreens } from "./device-check-result";
import { ProblemScreen } from "./problem";

type SensorFindings = Pick<DeviceFindings, keyof typeof UNTESTED_SENSORS>;
type Phase =
  | { name: "intro" | "needs-tap" | "checking" }
  | { name: "pose"; pose: Pose }
  | { name: "sound"; sensors: SensorFindings }
  | { name: "result"; findings: DeviceFindings; isReported: boolean };

interface Props {
  patientProfile: Profile;
  onLeave: () => void;
}

/** The screens of the device check: four poses, a question on sound, and the result. */
export function DeviceCheckScreens({ patientProfile, onLeave }: Props) {
  const [t, common] = [checkText.value, text.value];
  const [phase, setPhase] = useState<Phase>({ name: "intro" });
  useEffect(keepAwake, []);

  function showPose(pose: Pose) {
    setPhase({ name: "pose", pose });
    cue(t.poses[pose]);
  }

  async function start() {
    const releaseBack = blockBackGesture();
    setPhase({ name: "checking" });
    const sensors = await checkSensors(showPose).finally(releaseBack);
    if (sensors === "needs-tap") return setPhase({ name: sensors });
    setPhase({ name: "sound", sensors });
    cue(t.heard);
  }

  async function finish(sensors: SensorFindings, sound: DeviceFindings["sound"]) {
    setPhase({ name: "checking" });
    const findings = { ...sensors, sound, ...(await checkBrowser()) };
    const isReported = await reportDeviceCheck(findings, patientProfile);
    setPhase({ name: "result", findings, isReported });
  }

  const startButtons = (label: string) => (
    <ButtonPair onOther={onLeave} label={label} onPress={start} onGesture={requestAccess} />
  );

  switch (phase.name) {
    case "intro":
      return (
        <Screen title={t.title} buttons={startButtons(common.task.start)}>
          <p>{t.intro}</p>
          <PosePicture pose="flat" />
          <p>{t.prepare}</p>
        </Screen>
      );
    case "needs-tap":
      return <ProblemScreen problem="needs-tap" buttons={startButtons(common.tapHere)} />;
    case "checking":
      return <Screen title={t.checking} />;
    // This screen has no buttons, because the hand that turns the phone touches it.
    case "pose":
      return (
        <Screen
          above={t.place(POSES.indexOf(phase.pose) + 1, POSES.length)}
          title={t.poses[phase.pose]}
          tone="recording"
        >
          <PosePicture pose={phase.pose} />
          <p>{t.noHurry}</p>
        </Screen>
      );
    case "sound": {
      const buttons = (
        <>
          <Button kind="quiet" onPress={() => cue(t.heard)} onGesture={unlockSound}>
            {t.playAgain}
          </Button>
          <div class="pair">
            <Button onPress={() => finish(phase.sensors, "passed")}>{common.consent.yes}</Button>
            <Button onPress={() => finish(phase.sensors, "limited")}>{common.consent.no}</Button>
          </div>
        </>
      );
      return <Screen title={t.heard} buttons={buttons} />;
    }
    case "result":
      return (
        <CheckResultScreens
          findings={phase.findings}
          isReported={phase.isReported}
          onRepeat={() => setPhase({ name: "intro" })}
          onLeave={onLeave}
        />
      );
  }
}

async function checkSensors(onPose: (pose: Pose) => void): Promise<SensorFindings | "needs-tap"> {
  const problem = await checkAccess();
  if (problem === "needs-tap") return problem;
  if (problem === "refused") return { ...UNTESTED_SENSORS, permission: "failed" };
  if (problem) return { ...UNTESTED_SENSORS, permission: "passed", gyroscope: "failed" };
  return { permission: "passed", gyroscope: "passed", ...judgeSensors(await recordPoses(onPose)) };
}

function cue(sentence: string): void {
  playTone(880, 0.3);
  void speak(sentence);
}
