import { CircleDot } from "lucide-preact";
import { useCallback, useEffect, useState } from "preact/hooks";
import type { Step } from "../../api/schema";
import { sleep } from "../clock";
import { Button } from "../controls/button";
import { Figure } from "../controls/figure";
import { Screen } from "../controls/screen";
import { ignoreTaps } from "../controls/taps";
import { demonstration, guideTo, type Trouble } from "../profile";
import { say, tone, unlockSound } from "../sensing/cues";
import { checkSensors } from "../sensing/motion";
import { type Recorded, record } from "../sensing/recorder";
import { catchBackGesture, keepAwake } from "../sensing/screen";
import type { Profile, Visit } from "../store/database";
import { text } from "../text";
import { Outcome } from "./outcome";
import { TroubleScreen } from "./trouble";

const COUNTDOWN_S = 5;
/** The hand is still around the screen when recording stops. */
const LETTING_GO_MS = 2000;

type Phase =
  | { name: "grip" | "demonstration" | "recording" }
  | { name: "countdown"; count?: number }
  | { name: "could-not"; back: Phase }
  | { name: "trouble"; trouble: Trouble }
  | { name: "outcome"; recorded: Recorded };

interface Props {
  visit: Visit;
  step: Step;
  owner: Profile;
  onBack: () => void;
  onDone: () => void;
  onCouldNot: () => void;
}

/** One task on one side. All that it knows of the task comes from the catalogue. */
export function TaskScreens({ visit, step, owner, onBack, onDone, onCouldNot }: Props) {
  const t = text.value;
  const [phase, setPhase] = useState<Phase>({ name: "grip" });
  const load = useCallback(() => demonstration(step), [step]);
  useEffect(keepAwake, []);
  const guide = guideTo(step, owner.home);
  if (!guide)
    return <Screen title={step.task} buttons={<Button onPress={onDone}>{t.next}</Button>} />;

  const start = async () => {
    unlockSound();
    const releaseBack = catchBackGesture();
    setPhase({ name: "countdown" });
    try {
      const trouble = await checkSensors();
      if (trouble) return setPhase({ name: "trouble", trouble });
      if (!(await countDown(guide.posture, (count) => setPhase({ name: "countdown", count })))) {
        return setPhase({ name: "demonstration" });
      }
      setPhase({ name: "recording" });
      tone(1320, 0.3);
      void say(guide.cue);
      const subject = { patient: visit.patient, visit: visit.id, step, placement: guide.placement };
      const recorded = await record(subject, guide, owner);
      announceStop(recorded);
      const failed = recorded.ending === "storage";
      setPhase(failed ? { name: "trouble", trouble: "storage" } : { name: "outcome", recorded });
    } finally {
      releaseBack();
    }
  };
  const again = () => setPhase({ name: "demonstration" });
  const askCouldNot = () => setPhase({ name: "could-not", back: phase });
  const heading = {
    title: guide.title,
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
          <Button kind="primary" onPress={again}>
            {t.next}
          </Button>
        </div>
      );
      return (
        <Screen {...heading} buttons={buttons}>
          <Figure load={load} label={t.task.gripPicture} grip />
          <p>{guide.grip}</p>
        </Screen>
      );
    }
    case "demonstration": {
      const buttons = (
        <div class="pair">
          <Button kind="quiet" onPress={askCouldNot}>
            {t.couldNot}
          </Button>
          <Button kind="primary" onPress={start}>
            {t.task.start}
          </Button>
        </div>
      );
      return (
        <Screen {...heading} buttons={buttons}>
          <Figure load={load} label={t.task.demonstration} />
          <p>{guide.movement}</p>
        </Screen>
      );
    }
    // Back lies where the finger is, so that a second stray tap undoes the first.
    case "could-not": {
      const buttons = (
        <>
          <Button kind="primary" onPress={onCouldNot}>
            {t.task.yesCouldNot}
          </Button>
          <Button onPress={() => setPhase(phase.back)}>{t.back}</Button>
        </>
      );
      return <Screen above={guide.title} title={t.task.confirmCouldNot} buttons={buttons} />;
    }
    // These two have nothing to touch, and no avatar: a busy page loses samples.
    case "countdown":
      return (
        <Screen title={t.task.getReady} tone="recording">
          <p>{guide.posture}</p>
          <p class="count">{phase.count}</p>
        </Screen>
      );
    case "recording":
      return (
        <Screen title={t.task.recording} icon={CircleDot} tone="recording">
          <p>{guide.movement}</p>
          <p>{t.task.stopsByItself}</p>
        </Screen>
      );
    case "trouble": {
      const buttons = (
        <div class="pair">
          {back}
          <Button kind="primary" onPress={again}>
            {t.tryAgain}
          </Button>
        </div>
      );
      return <TroubleScreen trouble={phase.trouble} buttons={buttons} />;
    }
    case "outcome":
      return (
        <Outcome
          above={heading.above}
          {...{ owner, onDone }}
          onCouldNot={askCouldNot}
          recorded={phase.recorded}
          onAgain={again}
        />
      );
  }
}

/** False if the page was hidden meanwhile: the patient is then not ready for a recording. */
async function countDown(posture: string, show: (count: number) => void): Promise<boolean> {
  const watching = new AbortController();
  document.addEventListener("visibilitychange", () => watching.abort(), {
    signal: watching.signal,
  });
  await Promise.all([say(posture), sleep(1000)]);
  for (let count = COUNTDOWN_S; count > 0 && !watching.signal.aborted; count--) {
    show(count);
    tone(660, 0.08);
    void say(`${count}`);
    await sleep(1000);
  }
  const undisturbed = !watching.signal.aborted;
  watching.abort();
  return undisturbed;
}

function announceStop({ ending }: Recorded): void {
  ignoreTaps(LETTING_GO_MS);
  tone(440, 0.5);
  navigator.vibrate?.(300); // Only now: the sensors would record it.
  void say(ending === "complete" ? text.value.task.stopped : text.value.unusable.title);
}
