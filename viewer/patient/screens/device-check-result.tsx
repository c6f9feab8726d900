import { CircleCheck, TriangleAlert } from "lucide-preact";
import { useState } from "preact/hooks";
import type { DeviceFindings } from "../../api/schema";
import { verdictOf } from "../check/check";
import { remediesFor } from "../check/remedies";
import { checkText } from "../check/text";
import { Button } from "../controls/button";
import { Screen } from "../controls/screen";
import { profile, unsentMessage } from "../core/profile";
import { text } from "../core/text";

interface Props {
  findings: DeviceFindings;
  /** Whether the result has reached the server or the outbox. */
  isReported: boolean;
  onRepeat: () => void;
  onLeave: () => void;
}

/** The verdict of a device check, followed by one screen for each remedy. */
export function CheckResultScreens({ findings, isReported, onRepeat, onLeave }: Props) {
  const [t, common] = [checkText.value, text.value];
  const [shown, setShown] = useState(0);
  const remedies = remediesFor(findings);
  const remedy = remedies[shown - 1];
  const buttons = (
    <>
      {shown < remedies.length ? (
        <Button kind="primary" onPress={() => setShown(shown + 1)}>
          {remedy ? common.next : t.whatToDo}
        </Button>
      ) : (
        remedy && <Button onPress={onRepeat}>{common.tryAgain}</Button>
      )}
      <Button kind={remedies.length ? "quiet" : "primary"} onPress={onLeave}>
        {common.toStart}
      </Button>
    </>
  );
  if (remedy) {
    const [title = "", advice] = remedy;
    return (
      <Screen
        above={remedies.length > 1 ? t.advice(shown, remedies.length) : undefined}
        title={title}
        buttons={buttons}
      >
        <p>{advice}</p>
      </Screen>
    );
  }
  const verdict = verdictOf(findings);
  const [title = "", meaning] = t.verdicts[verdict];
  const appearance =
    verdict === "passed"
      ? ({ icon: CircleCheck, tone: "good" } as const)
      : ({ icon: TriangleAlert, tone: "caution" } as const);
  return (
    <Screen title={title} {...appearance} buttons={buttons}>
      <p>{meaning}</p>
      <p class="box" role="status">
        {!isReported ? t.notSaved : profile.value?.unsentCheck ? unsentMessage() : t.sent}
      </p>
    </Screen>
  );
}
