import { CircleDot } from "lucide-preact";
import { useCallback, useEffect, useState } from "preact/hooks";
import { AvatarPreview } from "../controls/avatar-preview";
import { Button } from "../controls/button";
import { Screen } from "../controls/screen";
import { loadDemonstration, type ProblemCode, stepInstructions } from "../core/profile";
import { text } from "../core/text";
import { sleep } from "../core/timers";
import { checkAccess, requestAccess } from "../sensing/access";
import { playTone, speak } from "../sensing/cues";
import { motionSource } from "../sensing/motion-source";
import { type RecordingResult, record } from "../sensing/recorder";
import { blockBackGesture, keepAwake } from "../sensing/screen";
import { OutcomeScreen } from "./outcome";
import { ProblemScreen } from "./problem";
import {
  announceStop,
  CouldNotScreen,
  repeatScreenAdvice,
  screenAdvice,
  type TaskProps,
} from "./task-parts";

const COUNTDOWN_S = 5;

type Phase =
  | { name: "grip" | "demonstration" | "recording" }
  | { name: "countdown"; count?: number }
  | { name: "could-not"; back: Phase }
  | { name: "problem"; problem: ProblemCode }
  | { name: "outcome"; recorded: RecordingResult };

/**
 * The screens of one task with the motion sensors: grip, demonstration, countdown, recording and outcome.
 * Everything specific to the task comes from the catalogue.
 */
export function TaskScreens({
  visit,
  step,
  patientProfile,
  onBack,
  onDone,
  onCouldNot,
}: TaskProps) {
  const t = text.value;
  const [phase, setPhase] = useState<Phase>({ name: "grip" });
  const load = useCallback(() => loadDemonstration(step), [step]);
  useEffect(keepAwake, []);
  const instructions = stepInstructions(step, patientProfile.home);
  if (!instructions)
    return <Screen title={step.task} buttons={<Button onPress={onDone}>{t.next}</Button>} />;

  const start = async () => {
    const releaseBack = blockBackGesture();
    setPhase({ name: "countdown" });
    try {
      const problem = (await screenAdvice()) ?? (await checkAccess());
      if (problem) return setPhase({ name: "problem", problem });
      if (
        !(await countDown(instructions.posture, (count) => setPhase({ name: "countdown", count })))
      ) {
        repeatScreenAdvice();
        return setPhase({ name: "demonstration" });
      }
      setPhase({ name: "recording" });
      playTone(1320, 0.3);
      void speak(instructions.cue);
      const metadata = {
        patient: visit.patient,
        visit: visit.id,
        step,
        placements: [instructions.placement],
      };
      const recorded = await record(metadata, motionSource(instructions), patientProfile);
      announceStop(recorded);
      const failed = recorded.stopReason === "storage";
      setPhase(failed ? { name: "problem", problem: "storage" } : { name: "outcome", recorded });
    } finally {
      releaseBack();
    }
  };
  const showDemonstration = () => setPhase({ name: "demonstration" });
  const askCouldNot = () => setPhase({ name: "could-not", back: phase });
  const heading = {
    title: instructions.title,
    above: t.task.place(visit.stepsDone + 1, visit.steps.length),
  };
  const back = (
    <Button kind="quiet" onPress={onBack}>
      {t.back}
    </Button>
  );

  switch (phase.name) {
    case "grip": {
      const buttons = (
        <div class="pair">
          {back}
          <Button kind="primary" onPress={showDemonstration}>
            {t.next}
          </Button>
        </div>
      );
      return (
        <Screen {...heading} buttons={buttons}>
          <AvatarPreview load={load} label={t.task.gripPicture} grip />
          <p>{instructions.grip}</p>
        </Screen>
      );
    }
    case "demonstration": {
      const buttons = (
        <div class="pair">
          <Button kind="quiet" onPress={askCouldNot}>
            {t.couldNot}
          </Button>
          <Button kind="primary" onPress={start} onGesture={requestAccess}>
            {t.task.start}
          </Button>
        </div>
      );
      return (
        <Screen {...heading} buttons={buttons}>
          <AvatarPreview load={load} label={t.task.demonstration} />
          <p>{instructions.movement}</p>
        </Screen>
      );
    }
    case "could-not":
      return (
        <CouldNotScreen
          task={instructions.title}
          onConfirm={onCouldNot}
          onBack={() => setPhase(phase.back)}
        />
      );
    // The next two screens have no buttons and no avatar, because a busy page loses samples.
    case "countdown":
      return (
        <Screen title={t.task.getReady} tone="recording">
          <p>{instructions.posture}</p>
          <p class="count">{phase.count}</p>
        </Screen>
      );
    case "recording":
      return (
        <Screen title={t.task.recording} icon={CircleDot} tone="recording">
          <p>{instructions.movement}</p>
          <p>{t.task.stopsByItself}</p>
        </Screen>
      );
    case "problem": {
      const buttons = (
        <div class="pair">
          {back}
          {phase.problem === "needs-tap" ? (
            <Button kind="primary" onPress={start} onGesture={requestAccess}>
              {t.tapHere}
            </Button>
          ) : (
            <Button kind="primary" onPress={showDemonstration}>
              {phase.problem === "screen-may-lock" ? t.next : t.tryAgain}
            </Button>
          )}
        </div>
      );
      return <ProblemScreen problem={phase.problem} buttons={buttons} />;
    }
    case "outcome":
      return (
        <OutcomeScreen
          above={heading.above}
          {...{ patientProfile, onDone }}
          onCouldNot={askCouldNot}
          recorded={phase.recorded}
          onRetry={showDemonstration}
        />
      );
  }
}

/**
 * Speak the posture and count down. Return false if the page was hidden meanwhile, since the
 * patient is then not ready to record.
 */
async function countDown(posture: string, show: (count: number) => void): Promise<boolean> {
  const visibility = new AbortController();
  document.addEventListener("visibilitychange", () => visibility.abort(), {
    signal: visibility.signal,
  });
  await Promise.all([speak(posture), sleep(1000)]);
  for (let count = COUNTDOWN_S; count > 0 && !visibility.signal.aborted; count--) {
    show(count);
    playTone(660, 0.08);
    void speak(`${count}`);
    await sleep(1000);
  }
  const stayedVisible = !visibility.signal.aborted;
  visibility.abort();
  return stayedVisible;
}
