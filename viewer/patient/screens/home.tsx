import { CircleCheck, CloudOff } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import type { Home } from "../../api/schema";
import { Button } from "../controls/button";
import { LanguageButton, Screen } from "../controls/screen";
import { installOffer } from "../install/install";
import { unsent } from "../outbox/outbox";
import { guideTo } from "../profile";
import type { Visit } from "../store/database";
import { text } from "../text";
import { newVisit, type Today, today } from "../visits";

const LISTED_STEPS = 4;
const REFRESH_MS = 60_000;

interface Props {
  home: Home;
  onVisit: (visit: Visit) => void;
  onPrivacy: () => void;
}

export function HomeScreen({ home, onVisit, onPrivacy }: Props) {
  const t = text.value.home;
  const [day, setDay] = useState<Today>();

  // The page may stay open overnight.
  useEffect(() => {
    const look = () => void today(home).then(setDay);
    look();
    const timer = setInterval(look, REFRESH_MS);
    return () => clearInterval(timer);
  }, [home]);
  if (!day) return <Screen title={text.value.opening} />;

  const isDue = day.done < day.planned || day.unfinished !== undefined;
  const isDone = !isDue && day.planned > 0;
  const start = async () => onVisit((await today(home)).unfinished ?? newVisit(home, false));
  const buttons = (
    <>
      <Button kind={isDue ? "primary" : undefined} onPress={start}>
        {day.unfinished ? t.resume : isDue ? t.start : t.extra}
      </Button>
      <Button onPress={() => onVisit(newVisit(home, true))}>{t.badMoment}</Button>
      {installOffer.value && !isDue && (
        <Button kind="quiet" onPress={install}>
          {t.install}
        </Button>
      )}
      <div class="pair">
        <Button kind="quiet" onPress={onPrivacy}>
          {t.privacy}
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
      {isDue && <Steps home={home} />}
      {day.planned > 1 && <p>{t.rounds(day.done, day.planned)}</p>}
      {unsent.value && (
        <p class="box">
          <CloudOff />
          {text.value.sent.waiting}
        </p>
      )}
    </Screen>
  );
}

function Steps({ home }: { home: Home }) {
  const titles = home.plan.steps.map((step) => guideTo(step, home)?.title);
  const listed = titles.length > LISTED_STEPS ? LISTED_STEPS - 1 : titles.length;
  return (
    <ul>
      {titles.slice(0, listed).map((title) => (
        <li key={title}>{title}</li>
      ))}
      {listed < titles.length && <li>{text.value.home.more(titles.length - listed)}</li>}
    </ul>
  );
}

function install(): void {
  void installOffer.value?.prompt();
  installOffer.value = undefined;
}
