import { CircleCheck, CloudOff, RotateCcw } from "lucide-preact";
import { useCallback, useEffect, useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import { sleep } from "../clock";
import { Button } from "../controls/button";
import { Figure } from "../controls/figure";
import { Emergency, Screen } from "../controls/screen";
import { delivered } from "../outbox/outbox";
import { signedWith } from "../outbox/requests";
import { whyUnsent } from "../profile";
import type { Recorded } from "../sensing/recorder";
import type { Profile } from "../store/database";
import { text } from "../text";

const LONGEST_CHECK_MS = 10_000;

interface Props {
  /** Which of how many tasks this was. */
  above: string;
  recorded: Recorded;
  owner: Profile;
  onAgain: () => void;
  onDone: () => void;
  onCouldNot: () => void;
}

/** What became of a take. It follows the take if that arrives while the screen is up. */
export function Outcome({
  above,
  recorded,
  owner: { token, home },
  onAgain,
  onDone,
  onCouldNot,
}: Props) {
  const t = text.value;
  const { id, ending, firstTry } = recorded;
  const [checking, setChecking] = useState(true);
  const assessment = delivered.value.get(id);

  useEffect(() => {
    void Promise.race([firstTry, sleep(LONGEST_CHECK_MS)]).finally(() => setChecking(false));
  }, [firstTry]);
  const loadReplay = useCallback(() => {
    const request = { params: { path: { id } }, ...signedWith(token) };
    return unwrap(api.GET("/api/v1/recordings/{id}/animation", request)).catch(() => undefined);
  }, [id, token]);

  const otherSide = assessment?.warnings.find(({ code }) => code === "side-mismatch");
  const fault = ending === "complete" ? (assessment?.unscored_code ?? otherSide?.code) : ending;
  if (fault) {
    const reasons: Record<string, string> = t.unusable;
    const buttons = (
      <>
        <Button kind="primary" onPress={onAgain}>
          {t.tryAgain}
        </Button>
        <Button onPress={onCouldNot}>{t.couldNot}</Button>
        <Button kind="quiet" onPress={onDone}>
          {t.task.skip}
        </Button>
      </>
    );
    return (
      <Screen title={t.unusable.title} icon={RotateCcw} tone="caution" buttons={buttons}>
        <p>{reasons[fault] ?? t.unusable.other}</p>
      </Screen>
    );
  }

  const next = (
    <Button kind="primary" onPress={onDone}>
      {t.next}
    </Button>
  );
  if (assessment !== undefined) {
    const score = home.plan.show_scores ? assessment?.score : undefined;
    return (
      <Screen above={above} title={t.sent.received} icon={CircleCheck} tone="good" buttons={next}>
        <Figure load={loadReplay} label={t.task.replay} />
        {score != null && <p>{t.task.score(score)}</p>}
        <Emergency />
      </Screen>
    );
  }
  if (checking) return <Screen title={t.task.checking} />;
  return (
    <Screen above={above} title={t.sent.saved} icon={CloudOff} buttons={next}>
      <p>{whyUnsent()}</p>
      <Emergency />
    </Screen>
  );
}
