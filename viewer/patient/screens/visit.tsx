/**
 * The screens of the patient's page. Start reading here: a visit asks two questions on medication,
 * then runs `step.tsx` for each step of the plan.
 *
 * @packageDocumentation
 */

import { CircleCheck, CloudOff, Flag } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import type { SkipReason, VisitReport } from "../../api/schema";
import { chosenLinks, dropSensors, holdSensors } from "../bluetooth/visit-sensors";
import { Button } from "../controls/button";
import { EmergencyNotice, Screen } from "../controls/screen";
import { isStanding, unsentMessage } from "../core/profile";
import { text } from "../core/text";
import { hasUnsentData } from "../outbox/outbox";
import { saveVisit } from "../outbox/visits";
import { isPocketLocked } from "../standing/take";
import type { Profile, Visit } from "../store/database";
import { StandingStep } from "./standing-step";
import { StepScreens } from "./step";

interface Props {
  initialVisit: Visit;
  patientProfile: Profile;
  onLeave: () => void;
}

/**
 * The screens of a visit, from its questions to its end. Each change is saved on the phone before
 * the next screen appears.
 */
export function VisitScreens({ initialVisit, patientProfile, onLeave }: Props) {
  const t = text.value;
  const [visit, setVisit] = useState(initialVisit);
  const { home } = patientProfile;
  const { report, stepsDone } = visit;
  const [safeAtMs, setSafeAtMs] = useState(-Infinity);
  // Standing tasks that the clinic has withdrawn are dropped, but not while the phone is in a pocket.
  const keepsStanding = home.plan.standing_allowed || isPocketLocked.value;
  const steps = visit.steps.filter(
    (step, index) => index < stepsDone || keepsStanding || !isStanding(step, home),
  );
  const isShortened = steps.length < visit.steps.length;
  const [noticeSeen, setNoticeSeen] = useState(!report.bad_moment || report.medication !== null);
  useEffect(() => holdSensors(visit.id), [visit.id]);
  useEffect(() => void (isShortened && saveProgress({})), [isShortened]);

  async function saveProgress(answers: Partial<VisitReport>, done = stepsDone) {
    const finished = done === steps.length;
    const changed = {
      ...visit,
      steps,
      stepsDone: done,
      report: { ...report, ...answers, finished },
    };
    await saveVisit(changed);
    setVisit(changed);
  }

  if (isShortened) return <Screen title={t.opening} />;
  if (!noticeSeen)
    return (
      <BadMomentScreen visit={initialVisit} onNext={() => setNoticeSeen(true)} onLeave={onLeave} />
    );
  if (!report.medication) {
    return (
      <QuestionScreen
        labels={t.medication}
        onAnswer={(medication) => saveProgress({ medication })}
        onBack={onLeave}
      />
    );
  }
  if (!report.last_dose) {
    const onAnswer = (last_dose: VisitReport["last_dose"]) => saveProgress({ last_dose });
    return (
      <QuestionScreen
        labels={t.lastDose}
        onAnswer={onAnswer}
        onBack={() => saveProgress({ medication: null })}
      />
    );
  }
  const step = steps[stepsDone];
  if (!step) return <EndScreen onLeave={onLeave} />;
  const task = {
    visit,
    step,
    patientProfile,
    onBack: stepsDone === 0 ? () => saveProgress({ last_dose: null }) : onLeave,
    onDone: () => saveProgress({}, stepsDone + 1),
    onCouldNot: () => saveProgress({ not_done: [...report.not_done, step] }, stepsDone + 1),
    onSkip: (reason: SkipReason) =>
      saveProgress({ skipped: [...(report.skipped ?? []), { ...step, reason }] }, stepsDone + 1),
  };
  if (!isStanding(step, home)) return <StepScreens key={stepsDone} {...task} />;
  return (
    <StandingStep
      key={stepsDone}
      {...task}
      safeAtMs={safeAtMs}
      onSafe={() => setSafeAtMs(Date.now())}
    >
      <StepScreens {...task} />
    </StandingStep>
  );
}

interface QuestionScreenProps<Key extends string> {
  labels: Record<Key | "title", string>;
  onAnswer: (answer: Exclude<Key, "title">) => void;
  onBack: () => void;
}

function QuestionScreen<Key extends string>({
  labels,
  onAnswer,
  onBack,
}: QuestionScreenProps<Key>) {
  const { title, ...answers } = labels;
  const buttons = (
    <>
      <div class="pair">
        {Object.entries<string>(answers).map(([answer, label]) => (
          <Button key={answer} onPress={() => onAnswer(answer as Exclude<Key, "title">)}>
            {label}
          </Button>
        ))}
      </div>
      <Button kind="quiet" onPress={onBack}>
        {text.value.back}
      </Button>
    </>
  );
  return <Screen title={title} buttons={buttons} />;
}

interface BadMomentScreenProps {
  visit: Visit;
  onNext: () => void;
  onLeave: () => void;
}

function BadMomentScreen({ visit, onNext, onLeave }: BadMomentScreenProps) {
  const t = text.value;
  const hasTasks = visit.steps.length > 0;
  const [saved, setSaved] = useState(false);
  useEffect(() => void saveVisit(visit).then(() => setSaved(true)), [visit]);
  const buttons = (
    <>
      {hasTasks && (
        <Button kind="primary" onPress={onNext}>
          {t.next}
        </Button>
      )}
      <Button kind="quiet" onPress={onLeave}>
        {t.toStart}
      </Button>
    </>
  );
  return (
    <Screen title={t.badMoment.title} icon={Flag} buttons={buttons}>
      <EmergencyNotice />
      <p role="status">{saved && (hasUnsentData.value ? unsentMessage() : t.badMoment.marked)}</p>
      {hasTasks && <p>{t.badMoment.detail}</p>}
    </Screen>
  );
}

function EndScreen({ onLeave }: { onLeave: () => void }) {
  const { sent, toStart } = text.value;
  const [woreSensors] = useState(chosenLinks.value.length > 0);
  useEffect(() => dropSensors(), []);
  const appearance = hasUnsentData.value
    ? { title: sent.saved, icon: CloudOff }
    : ({ title: sent.received, icon: CircleCheck, tone: "good" } as const);
  return (
    <Screen {...appearance} buttons={<Button onPress={onLeave}>{toStart}</Button>}>
      <p>{hasUnsentData.value ? unsentMessage() : sent.allReceived}</p>
      {woreSensors && <p>{sent.takeOff}</p>}
      <EmergencyNotice />
    </Screen>
  );
}
