import { CircleCheck, CloudOff } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { Button } from "../controls/button";
import { LanguageButton, Screen } from "../controls/screen";
import {
  cameraAgreement,
  cameraInstructions,
  stepInstructions,
  wornInstructions,
} from "../core/profile";
import { text } from "../core/text";
import { installPrompt } from "../install/install";
import { hasUnsentData } from "../outbox/outbox";
import { type DayProgress, loadDayProgress, newVisit } from "../outbox/visits";
import type { Profile, Visit } from "../store/database";

const MAX_LISTED_STEPS = 4;
const REFRESH_MS = 60_000;

interface Props {
  patientProfile: Profile;
  onVisit: (visit: Visit) => void;
  onMore: () => void;
}

/** The start screen: what is due today, and buttons to start a visit or report a bad moment. */
export function HomeScreen({ patientProfile, onVisit, onMore }: Props) {
  const { home } = patientProfile;
  const t = text.value.home;
  const [day, setDay] = useState<DayProgress>();

  // Refresh periodically, because the page may stay open overnight.
  useEffect(() => {
    const refresh = () => void loadDayProgress(home).then(setDay);
    refresh();
    const timer = setInterval(refresh, REFRESH_MS);
    return () => clearInterval(timer);
  }, [home]);
  if (!day) return <Screen title={text.value.opening} />;

  const isDue = day.done < day.planned || day.unfinished !== undefined;
  const isDone = !isDue && day.planned > 0;
  const start = async () =>
    onVisit((await loadDayProgress(home)).unfinished ?? newVisit(home, false));
  const buttons = (
    <>
      <Button kind={isDue ? "primary" : undefined} onPress={start}>
        {day.unfinished ? t.resume : isDue ? t.start : t.extra}
      </Button>
      <Button onPress={() => onVisit(newVisit(home, true))}>{t.badMoment}</Button>
      {installPrompt.value && !isDue && (
        <Button kind="quiet" onPress={promptInstall}>
          {t.install}
        </Button>
      )}
      <div class="pair">
        <Button kind="quiet" onPress={onMore}>
          {t.menu}
        </Button>
        <LanguageButton />
      </div>
    </>
  );
  return (
    <Screen
      title={isDue ? t.due : isDone ? t.done : t.free}
      icon={isDone ? CircleCheck : undefined}
      tone={isDone ? "good" : undefined}
      buttons={buttons}
    >
      {isDue && <StepList patientProfile={patientProfile} />}
      {day.planned > 1 && <p>{t.rounds(day.done, day.planned)}</p>}
      {hasUnsentData.value && (
        <p class="box">
          <CloudOff />
          {text.value.sent.waiting}
        </p>
      )}
    </Screen>
  );
}

function StepList({ patientProfile }: { patientProfile: Profile }) {
  const { home } = patientProfile;
  const declined = cameraAgreement(patientProfile) === false;
  const titles = home.plan.steps.flatMap((step) => {
    const withCamera = cameraInstructions(step, home)?.title;
    if (withCamera && declined) return text.value.camera.leftOut(withCamera);
    return (
      withCamera ?? (stepInstructions(step, home) ?? wornInstructions(step, home))?.title ?? []
    );
  });
  const listed = titles.length > MAX_LISTED_STEPS ? MAX_LISTED_STEPS - 1 : titles.length;
  return (
    <ul>
      {titles.slice(0, listed).map((title) => (
        <li key={title}>{title}</li>
      ))}
      {listed < titles.length && <li>{text.value.home.more(titles.length - listed)}</li>}
    </ul>
  );
}

function promptInstall(): void {
  void installPrompt.value?.prompt();
  installPrompt.value = undefined;
}
