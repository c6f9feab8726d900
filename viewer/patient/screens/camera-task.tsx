import { TriangleAlert } from "lucide-preact";
import { useCallback, useEffect, useState } from "preact/hooks";
import type { SkipReason } from "../../api/schema";
import { loadTracker, TRACKER_FILES, type Tracker } from "../../tracking/tracker";
import { PropPicture } from "../camera/prop-picture";
import type { TakeProblem } from "../camera/take";
import { cameraText } from "../camera/text";
import { AvatarPreview } from "../controls/avatar-preview";
import { Button } from "../controls/button";
import { ButtonPair } from "../controls/button-pair";
import { Screen } from "../controls/screen";
import { cameraInstructions, loadDemonstration } from "../core/profile";
import { text } from "../core/text";
import { keepTrackerOffline } from "../install/tracker-cache";
import type { RecordingResult } from "../sensing/recorder";
import { keepAwake } from "../sensing/screen";
import { CameraTakeScreen } from "./camera-take";
import { OutcomeScreen } from "./outcome";
import { ProblemScreen } from "./problem";
import {
  allowSoundAndWakeLock,
  announceStop,
  CouldNotScreen,
  screenAdvice,
  type TaskProps,
} from "./task-parts";

type Phase =
  | { name: "demonstration" | "prop-up" | "screen-advice" | "take" }
  | { name: "could-not"; back: Phase }
  | { name: "problem"; problem: TakeProblem }
  | { name: "outcome"; recorded: RecordingResult };

/**
 * The screens of one task with the camera: demonstration, loading the tracker, propping up the
 * phone, the take and its outcome.
 */
export function CameraTaskScreens(props: TaskProps) {
  const { visit, step, patientProfile, onBack, onDone, onCouldNot, onSkip } = props;
  const [t, c] = [text.value, cameraText.value];
  const [phase, setPhase] = useState<Phase>({ name: "demonstration" });
  const [tracker, setTracker] = useState<Tracker>();
  const load = useCallback(() => loadDemonstration(step), [step]);
  useEffect(keepAwake, []);
  useEffect(() => () => tracker?.close(), [tracker]);
  const instructions = cameraInstructions(step, patientProfile.home);
  if (!instructions) return null;

  const above = t.task.place(visit.stepsDone + 1, visit.steps.length);
  const showDemonstration = () => setPhase({ name: "demonstration" });
  const showPropUp = () => setPhase({ name: "prop-up" });
  const askCouldNot = () => setPhase({ name: "could-not", back: phase });
  const start = async () => setPhase({ name: (await screenAdvice()) ? "screen-advice" : "take" });

  function endTake(result: RecordingResult | TakeProblem | undefined) {
    // A tracker that has crashed is loaded afresh.
    if (result === "no-tracker" || (typeof result === "object" && result.stopReason === "gaps"))
      setTracker(undefined);
    if (result === undefined) return showPropUp();
    if (typeof result === "string") return setPhase({ name: "problem", problem: result });
    announceStop(result);
    setPhase({ name: "outcome", recorded: result });
  }

  switch (phase.name) {
    case "demonstration": {
      const buttons = (
        <ButtonPair otherLabel={t.couldNot} onOther={askCouldNot} onPress={showPropUp} />
      );
      return (
        <Screen above={above} title={instructions.title} buttons={buttons}>
          <AvatarPreview load={load} label={t.task.demonstration} emptyHand />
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
    case "screen-advice": {
      const next = (
        <Button kind="primary" onPress={showPropUp}>
          {t.next}
        </Button>
      );
      return <ProblemScreen problem="screen-may-lock" buttons={next} />;
    }
    case "prop-up":
    case "take": {
      if (!tracker) {
        const fail = () => setPhase({ name: "problem", problem: "no-tracker" });
        return <LoadingScreen onLoaded={setTracker} onFailed={fail} onBack={showDemonstration} />;
      }
      if (phase.name === "take") {
        const metadata = {
          patient: visit.patient,
          visit: visit.id,
          step,
          placements: ["camera" as const],
        };
        return (
          <CameraTakeScreen
            {...{ tracker, instructions, metadata, patientProfile }}
            onEnd={endTake}
          />
        );
      }
      const buttons = (
        <ButtonPair
          onOther={onBack}
          label={t.task.start}
          onPress={start}
          onGesture={allowSoundAndWakeLock}
        />
      );
      return (
        <Screen above={above} title={c.propUp} buttons={buttons}>
          <PropPicture label={c.propPicture} />
          <p>{instructions.grip}</p>
          <p>{c.noTouch}</p>
        </Screen>
      );
    }
    case "problem": {
      const [title = "", remedy] = c.problems[phase.problem];
      const buttons = (
        <>
          <Button kind="primary" onPress={showPropUp}>
            {t.tryAgain}
          </Button>
          <Button onPress={() => onSkip(skipReason(phase.problem))}>{t.task.skip}</Button>
        </>
      );
      return (
        <Screen title={title} icon={TriangleAlert} tone="caution" buttons={buttons}>
          <p>{remedy}</p>
        </Screen>
      );
    }
    case "outcome":
      if (phase.recorded.stopReason === "storage") {
        const retry = <Button onPress={showPropUp}>{t.tryAgain}</Button>;
        return <ProblemScreen problem="storage" buttons={retry} />;
      }
      return (
        <OutcomeScreen
          {...{ above, patientProfile, onDone }}
          recorded={phase.recorded}
          reasons={c.unusable}
          emptyHand
          onCouldNot={askCouldNot}
          onRetry={showDemonstration}
        />
      );
  }
}

interface LoadingProps {
  onLoaded: (tracker: Tracker) => void;
  onFailed: () => void;
  onBack: () => void;
}

function LoadingScreen({ onLoaded, onFailed, onBack }: LoadingProps) {
  const { loading, loadingDetail } = cameraText.value;
  const [share, setShare] = useState(0);
  useEffect(() => {
    const leaving = new AbortController();
    loadTracker(setShare, leaving.signal).then(
      (tracker) => {
        void keepTrackerOffline(TRACKER_FILES);
        onLoaded(tracker);
      },
      () => leaving.signal.aborted || onFailed(),
    );
    return () => leaving.abort();
  }, []);
  const back = (
    <Button kind="quiet" onPress={onBack}>
      {text.value.back}
    </Button>
  );
  return (
    <Screen title={loading} buttons={back}>
      <progress value={share} aria-label={loading} />
      <p>{loadingDetail}</p>
    </Screen>
  );
}

function skipReason(problem: TakeProblem): SkipReason {
  switch (problem) {
    case "no-hand":
    case "two-hands":
    case "wrong-hand":
    case "too-far":
    case "cut-off":
      return "not-in-view";
    default:
      return problem;
  }
}
