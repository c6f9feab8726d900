import { CircleCheck, CloudOff, Flag } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import type { VisitReport } from "../../api/schema";
import { Button } from "../controls/button";
import { Emergency, Screen } from "../controls/screen";
import { unsent } from "../outbox/outbox";
import { whyUnsent } from "../profile";
import type { Profile, Visit } from "../store/database";
import { text } from "../text";
import { saveVisit } from "../visits";
import { TaskScreens } from "./task";

interface Props {
  begun: Visit;
  owner: Profile;
  onLeave: () => void;
}

/** A visit from its questions to its end. Each change is on the phone before the next screen shows. */
export function VisitScreens({ begun, owner, onLeave }: Props) {
  const t = text.value;
  const [visit, setVisit] = useState(begun);
  const { report, steps, stepsDone } = visit;
  const [warned, setWarned] = useState(!report.bad_moment || report.medication !== null);

  async function note(said: Partial<VisitReport>, done = stepsDone) {
    const finished = done === steps.length;
    const changed = { ...visit, stepsDone: done, report: { ...report, ...said, finished } };
    await saveVisit(changed);
    setVisit(changed);
  }

  if (!warned) return <BadMoment visit={begun} onNext={() => setWarned(true)} onLeave={onLeave} />;
  if (!report.medication) {
    return (
      <Question
        words={t.medication}
        onAnswer={(medication) => note({ medication })}
        onBack={onLeave}
      />
    );
  }
  if (!report.last_dose) {
    const onAnswer = (last_dose: VisitReport["last_dose"]) => note({ last_dose });
    return (
      <Question words={t.lastDose} onAnswer={onAnswer} onBack={() => note({ medication: null })} />
    );
  }
  const step = steps[stepsDone];
  if (!step) return <End onLeave={onLeave} />;
  return (
    <TaskScreens
      key={stepsDone}
      visit={visit}
      step={step}
      owner={owner}
      onBack={stepsDone === 0 ? () => note({ last_dose: null }) : onLeave}
      onDone={() => note({}, stepsDone + 1)}
      onCouldNot={() => note({ not_done: [...report.not_done, step] }, stepsDone + 1)}
    />
  );
}

interface QuestionProps<Key extends string> {
  words: Record<Key | "title", string>;
  onAnswer: (answer: Exclude<Key, "title">) => void;
  onBack: () => void;
}

function Question<Key extends string>({ words, onAnswer, onBack }: QuestionProps<Key>) {
  const { title, ...answers } = words;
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

interface BadMomentProps {
  visit: Visit;
  onNext: () => void;
  onLeave: () => void;
}

function BadMoment({ visit, onNext, onLeave }: BadMomentProps) {
  const t = text.value;
  const [saved, setSaved] = useState(false);
  useEffect(() => void saveVisit(visit).then(() => setSaved(true)), [visit]);
  const buttons = (
    <>
      <Button kind="primary" onPress={onNext}>
        {t.next}
      </Button>
      <Button kind="quiet" onPress={onLeave}>
        {t.toStart}
      </Button>
    </>
  );
  return (
    <Screen title={t.badMoment.title} icon={Flag} buttons={buttons}>
      <Emergency />
      <p role="status">{saved && (unsent.value ? whyUnsent() : t.badMoment.marked)}</p>
      <p>{t.badMoment.detail}</p>
    </Screen>
  );
}

function End({ onLeave }: { onLeave: () => void }) {
  const { sent, toStart } = text.value;
  const look = unsent.value
    ? { title: sent.saved, icon: CloudOff }
    : ({ title: sent.received, icon: CircleCheck, tone: "good" } as const);
  return (
    <Screen {...look} buttons={<Button onPress={onLeave}>{toStart}</Button>}>
      <p>{unsent.value ? whyUnsent() : sent.allReceived}</p>
      <Emergency />
    </Screen>
  );
}
