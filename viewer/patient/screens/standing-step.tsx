import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Screen } from "../controls/screen";
import { refreshProfile, stepInstructions, wornInstructions } from "../core/profile";
import { text } from "../core/text";
import { answerSupport } from "../outbox/outbox";
import { recordingAwaitingSupport } from "../outbox/recordings";
import { hadBadMomentLately } from "../outbox/visits";
import { SafetyScreen, SupportScreen } from "../standing/questions";
import { CouldNotScreen, Skip, type TaskProps } from "./task-parts";

/** An answer that walking is safe holds for the standing tasks that begin within this time. */
const SAFE_FOR_MS = 10 * 60_000;

interface Props extends TaskProps {
  /** When the patient last said that they can walk safely, since the visit was opened. */
  safeAtMs: number;
  onSafe: () => void;
  /** The task's own screens. */
  children: ComponentChildren;
}

/**
 * What comes before a standing task: the question on safety, or leaving the task out. If the page
 * was closed after the task was recorded, only the question on help remains.
 */
export function StandingStep({ safeAtMs, onSafe, children, ...props }: Props) {
  const { visit, step, patientProfile, onDone, onCouldNot, onSkip } = props;
  const { home } = patientProfile;
  const [openedAtMs] = useState(Date.now);
  const [found, setFound] = useState<{ recordingId?: string; isBadMoment: boolean }>();
  const [confirming, setConfirming] = useState(false);

  useEffect(() => {
    void refreshProfile(); // The clinic may have withdrawn its permission.
    void Promise.all([
      recordingAwaitingSupport(visit.id, step.task),
      hadBadMomentLately(visit.patient),
    ]).then(([recordingId, isBadMoment]) => setFound({ recordingId, isBadMoment }));
  }, []);

  if (!found) return <Screen title={text.value.opening} />;
  const { recordingId, isBadMoment } = found;
  if (recordingId) {
    const task = (stepInstructions(step, home) ?? wornInstructions(step, home))?.title ?? "";
    if (confirming) {
      const onConfirm = () => answerSupport(recordingId).then(onCouldNot);
      return <CouldNotScreen {...{ task, onConfirm }} onBack={() => setConfirming(false)} />;
    }
    return (
      <SupportScreen
        task={task}
        onAnswer={(support) => answerSupport(recordingId, support).then(onDone)}
        onCouldNot={() => setConfirming(true)}
      />
    );
  }
  if (isBadMoment) return <Skip reason="bad-moment" onSkip={onSkip} />;
  if (visit.report.skipped?.some(({ reason }) => reason === "not-safe"))
    return <Skip reason="not-safe" onSkip={onSkip} />;
  if (openedAtMs - safeAtMs > SAFE_FOR_MS)
    return <SafetyScreen onAnswer={(isSafe) => (isSafe ? onSafe() : onSkip("not-safe"))} />;
  return <>{children}</>;
}
