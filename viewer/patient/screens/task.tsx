import { CircleDot } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useCallback, useEffect, useState } from "preact/hooks";
import type { Placement, Support, Wording } from "../../api/schema";
import type { StrapSite } from "../../avatar";
import { AvatarPreview } from "../controls/avatar-preview";
import { Button } from "../controls/button";
import { ButtonPair } from "../controls/button-pair";
import { Screen } from "../controls/screen";
import { isStanding, loadDemonstration, type ProblemCode } from "../core/profile";
import { text } from "../core/text";
import { sleep } from "../core/timers";
import { answerSupport } from "../outbox/outbox";
import { playTone, speak } from "../sensing/cues";
import type { Reading } from "../sensing/motion";
import { type RecordingResult, record, type Source } from "../sensing/recorder";
import { blockBackGesture, keepAwake } from "../sensing/screen";
import { SupportScreen } from "../standing/questions";
import { StandingTake } from "../standing/take";
import { standingText } from "../standing/text";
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

type Problem = ProblemCode | "not-connected";
type Phase =
  | { name: "preparation" | "demonstration" | "recording" | "standing" }
  | { name: "countdown"; count?: number }
  | { name: "could-not"; back: Phase }
  | { name: "problem"; problem: Problem }
  | { name: "support" | "outcome"; recorded: RecordingResult };

/** What a task is recorded with: the phone's own motion sensors, or body-worn ones. */
export interface Equipment {
  /** The placement of each sensor, in the order of the source's sensor indices. */
  placements: Placement[];
  /** Returns the source of one new recording. */
  source: () => Source<Reading>;
  /** Requests, inside the tap on Start, what needs a user gesture. */
  requestAccess: (gesture: Event) => void;
  /** Returns why the recording cannot start, if it cannot. */
  checkAccess: () => Promise<Problem | undefined>;
  /** Shown on the first screen, above the sentence on how to hold or wear the sensor. */
  preparation: ComponentChildren;
  /** What body-worn sensors add to the screens. */
  worn?: {
    /** Where the avatar wears a sensor, instead of holding a phone. */
    site?: StrapSite;
    /** Warns of a lost connection or a low battery. */
    warning: ComponentChildren;
    optionsButton: ComponentChildren;
    /** The texts on unusable recordings that replace those about the phone. */
    reasons: Record<string, string>;
    /** Returns the screen for the problem `not-connected`. */
    notConnected: (onRetry: () => void) => VNode;
  };
}

interface Props extends TaskProps {
  instructions: Wording & { title: string };
  equipment: Equipment;
}

/**
 * The screens of one task with motion sensors: preparation, demonstration, countdown, recording and
 * outcome. A standing task has a take of its own, and then the question on help. Everything specific
 * to the task comes from the catalogue.
 */
export function TaskScreens({ instructions, equipment, ...props }: Props) {
  const { visit, step, patientProfile, onBack, onDone, onCouldNot, onSkip } = props;
  const { placements, requestAccess, checkAccess, worn } = equipment;
  const t = text.value;
  const [phase, setPhase] = useState<Phase>({ name: "preparation" });
  const load = useCallback(() => loadDemonstration(step), [step]);
  useEffect(keepAwake, []);
  const standing = isStanding(step, patientProfile.home);
  const metadata = { patient: visit.patient, visit: visit.id, step, placements };

  const start = async () => {
    const releaseBack = blockBackGesture();
    setPhase({ name: "countdown" });
    try {
      const problem = (await screenAdvice()) ?? (await checkAccess());
      if (problem) return setPhase({ name: "problem", problem });
      if (standing) return setPhase({ name: "standing" });
      if (
        !(await countDown(instructions.posture, (count) => setPhase({ name: "countdown", count })))
      ) {
        repeatScreenAdvice();
        return setPhase({ name: "demonstration" });
      }
      setPhase({ name: "recording" });
      playTone(1320, 0.3);
      void speak(instructions.cue);
      const recorded = await record(metadata, equipment.source(), patientProfile);
      announceStop(recorded);
      const failed = recorded.stopReason === "storage";
      setPhase(failed ? { name: "problem", problem: "storage" } : { name: "outcome", recorded });
    } finally {
      releaseBack();
    }
  };
  const showDemonstration = () => setPhase({ name: "demonstration" });
  const askCouldNot = () => setPhase({ name: "could-not", back: phase });
  const finishStanding = (recorded: RecordingResult, support?: Support) =>
    answerSupport(recorded.id, support).then(() => {
      // The recording's end is sent once more with the answer, so the outcome waits for that.
      const firstDelivery = navigator.onLine ? new Promise(() => {}) : Promise.resolve();
      setPhase({ name: "outcome", recorded: { ...recorded, firstDelivery } });
    });
  function onUnlocked(recorded?: RecordingResult) {
    if (!recorded) showDemonstration();
    else if (recorded.stopReason === "complete") setPhase({ name: "support", recorded });
    else if (recorded.stopReason === "storage") setPhase({ name: "problem", problem: "storage" });
    else void finishStanding(recorded);
  }
  const heading = {
    title: instructions.title,
    above: t.task.place(visit.stepsDone + 1, visit.steps.length),
  };

  switch (phase.name) {
    case "preparation": {
      const buttons = (
        <>
          {worn?.optionsButton}
          <ButtonPair onOther={onBack} onPress={showDemonstration} />
        </>
      );
      return (
        <Screen {...heading} buttons={buttons}>
          {equipment.preparation}
          <p>{instructions.grip}</p>
        </Screen>
      );
    }
    case "demonstration": {
      const buttons = (
        <>
          {standing && (
            <Button onPress={() => onSkip("not-safe")}>{standingText.value.skip}</Button>
          )}
          <ButtonPair
            otherLabel={t.couldNot}
            onOther={askCouldNot}
            label={t.task.start}
            onPress={start}
            onGesture={requestAccess}
          />
        </>
      );
      return (
        <Screen {...heading} buttons={buttons}>
          <AvatarPreview load={load} label={t.task.demonstration} strap={worn?.site} />
          <p>{instructions.movement}</p>
          {worn?.warning}
        </Screen>
      );
    }
    case "standing":
      return (
        <StandingTake
          {...{ metadata, instructions, patientProfile, onUnlocked }}
          source={equipment.source}
          warning={worn?.warning}
          onHidden={repeatScreenAdvice}
        />
      );
    case "support":
      return (
        <SupportScreen
          task={instructions.title}
          onAnswer={(support) => finishStanding(phase.recorded, support)}
          onCouldNot={askCouldNot}
        />
      );
    case "could-not":
      return (
        <CouldNotScreen
          task={instructions.title}
          onConfirm={() =>
            phase.back.name === "support"
              ? answerSupport(phase.back.recorded.id).then(onCouldNot)
              : onCouldNot()
          }
          onBack={() => setPhase(phase.back)}
        />
      );
    // The next two screens have no buttons and no avatar, because a busy page loses samples.
    case "countdown":
      return (
        <Screen title={t.task.getReady} tone="recording">
          <p>{instructions.posture}</p>
          <p class="count">{phase.count}</p>
          {worn?.warning}
        </Screen>
      );
    case "recording":
      return (
        <Screen title={t.task.recording} icon={CircleDot} tone="recording">
          <p>{instructions.movement}</p>
          <p>{t.task.stopsByItself}</p>
          {worn?.warning}
        </Screen>
      );
    case "problem": {
      if (phase.problem === "not-connected") return worn?.notConnected(showDemonstration);
      const buttons =
        phase.problem === "needs-tap" ? (
          <ButtonPair
            onOther={onBack}
            label={t.tapHere}
            onPress={start}
            onGesture={requestAccess}
          />
        ) : (
          <ButtonPair
            onOther={onBack}
            label={phase.problem === "screen-may-lock" ? t.next : t.tryAgain}
            onPress={showDemonstration}
          />
        );
      return <ProblemScreen problem={phase.problem} buttons={buttons} />;
    }
    case "outcome":
      return (
        <OutcomeScreen
          above={heading.above}
          {...{ patientProfile, standing, onDone }}
          onCouldNot={askCouldNot}
          recorded={phase.recorded}
          reasons={worn?.reasons}
          strap={worn?.site}
          // A failed recording may be due to a misplaced sensor, which the first screen can change.
          onRetry={() => setPhase({ name: worn ? "preparation" : "demonstration" })}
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
