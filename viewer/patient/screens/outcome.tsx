import { CircleCheck, CloudOff, Info, RotateCcw } from "lucide-preact";
import { useCallback, useEffect, useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { StrapSite } from "../../avatar";
import { AvatarPreview } from "../controls/avatar-preview";
import { Button } from "../controls/button";
import { EmergencyNotice, Screen } from "../controls/screen";
import { unsentMessage } from "../core/profile";
import { authOptions } from "../core/requests";
import { text } from "../core/text";
import { sleep } from "../core/timers";
import { delivered } from "../outbox/outbox";
import type { RecordingResult } from "../sensing/recorder";
import { standingText } from "../standing/text";
import type { Profile } from "../store/database";

const ASSESSMENT_TIMEOUT_MS = 10_000;

interface Props {
  /** The line above the heading, such as "Task 1 of 4". */
  above: string;
  recorded: RecordingResult;
  patientProfile: Profile;
  /** The texts that replace those about the phone's own motion sensors. */
  reasons?: Record<string, string>;
  /** Replay a close-up of the hand, without a phone. */
  emptyHand?: boolean;
  /** Replay with a sensor strapped here, without a phone. */
  strap?: StrapSite;
  /** Whether it is a standing task, which nobody is urged to repeat. */
  standing?: boolean;
  onRetry: () => void;
  onDone: () => void;
  onCouldNot: () => void;
}

/**
 * The result of a recording: received, saved on the phone, or unusable. It updates if the recording
 * is delivered while it is shown.
 */
export function OutcomeScreen({
  above,
  recorded,
  patientProfile: { token, home },
  reasons,
  emptyHand,
  strap,
  standing,
  onRetry,
  onDone,
  onCouldNot,
}: Props) {
  const t = text.value;
  const { id, stopReason, firstDelivery } = recorded;
  const [checking, setChecking] = useState(true);
  const assessment = delivered.value.get(id);

  useEffect(() => {
    void Promise.race([firstDelivery, sleep(ASSESSMENT_TIMEOUT_MS)]).finally(() =>
      setChecking(false),
    );
  }, [firstDelivery]);
  const loadReplay = useCallback(() => {
    const request = { params: { path: { id } }, ...authOptions(token) };
    return unwrap(api.GET("/api/v1/recordings/{id}/animation", request)).catch(() => undefined);
  }, [id, token]);

  const sideMismatch = assessment?.warnings.find(({ code }) => code === "side-mismatch");
  const failureCode =
    stopReason === "complete" ? (assessment?.unscored_code ?? sideMismatch?.code) : stopReason;
  const next = (
    <Button kind="primary" onPress={onDone}>
      {t.next}
    </Button>
  );
  if (failureCode && standing) {
    const { noScore, ...s } = standingText.value;
    const texts: Record<string, string> = { ...t.unusable, ...reasons, ...s.reasons };
    const buttons = (
      <>
        {next}
        <div class="pair">
          <Button onPress={onCouldNot}>{t.couldNot}</Button>
          <Button kind="quiet" onPress={onRetry}>
            {t.tryAgain}
          </Button>
        </div>
      </>
    );
    return (
      <Screen above={above} title={noScore.title} icon={Info} buttons={buttons}>
        <p>{texts[failureCode] ?? t.unusable.other}</p>
        <p>{noScore.noNeed}</p>
      </Screen>
    );
  }
  // Involuntary movement is a finding and not a mistake, and trying again at once seldom helps.
  if (failureCode === "involuntary-movement") {
    const buttons = (
      <>
        {next}
        <Button onPress={onRetry}>{t.tryAgain}</Button>
      </>
    );
    return (
      <Screen
        above={above}
        title={t.sent.received}
        icon={CircleCheck}
        tone="good"
        buttons={buttons}
      >
        <p>{t.unusable[failureCode]}</p>
        <EmergencyNotice />
      </Screen>
    );
  }
  if (failureCode) {
    const texts: Record<string, string> = { ...t.unusable, ...reasons };
    const buttons = (
      <>
        <Button kind="primary" onPress={onRetry}>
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
        <p>{texts[failureCode] ?? t.unusable.other}</p>
      </Screen>
    );
  }

  if (assessment !== undefined) {
    const score = home.plan.show_scores ? assessment?.score : undefined;
    return (
      <Screen above={above} title={t.sent.received} icon={CircleCheck} tone="good" buttons={next}>
        <AvatarPreview load={loadReplay} label={t.task.replay} {...{ emptyHand, strap }} />
        {score != null && <p>{t.task.score(score)}</p>}
        <EmergencyNotice />
      </Screen>
    );
  }
  if (checking) return <Screen title={t.task.checking} />;
  return (
    <Screen above={above} title={t.sent.saved} icon={CloudOff} buttons={next}>
      <p>{unsentMessage()}</p>
      <EmergencyNotice />
    </Screen>
  );
}
