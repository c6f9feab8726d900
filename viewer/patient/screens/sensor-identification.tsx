import { RotateCcw } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import type { WornPlacement } from "../../api/schema";
import { splitPlacement } from "../bluetooth/layout";
import type { SensorLink } from "../bluetooth/link";
import { sensorText } from "../bluetooth/text";
import { runTrial } from "../bluetooth/trial";
import { Button } from "../controls/button";
import { Screen } from "../controls/screen";
import { StrapPicture } from "../controls/strap-picture";
import { text } from "../core/text";
import { playTone, speak, stopSpeaking } from "../sensing/cues";
import { SensorWarning } from "./sensor-status";

interface Props {
  above?: string;
  placement: WornPlacement;
  /** The sensors that may be at `placement`. */
  candidates: readonly SensorLink[];
  /** The sensor that should be there, which the patient may confirm if the movement was unclear. */
  expected: SensorLink | undefined;
  onFound: (link: SensorLink) => void;
  onOptions: () => void;
}

/** Asks the patient to sit still and then to move one limb, to find the sensor that is on it. */
export function IdentificationScreens(props: Props) {
  const { above, placement, candidates, expected, onFound, onOptions } = props;
  const [t, s] = [text.value, sensorText.value];
  const { identify } = s;
  const { side, site } = splitPlacement(placement);
  const [phase, setPhase] = useState<"rest" | "move" | "unclear">("rest");
  const isRunning = phase !== "unclear";
  const how = `${identify.how[site]} ${identify.repeat}`;

  useEffect(() => {
    if (!isRunning) return;
    const leaving = new AbortController();
    void speak(identify.rest);
    function askToMove() {
      setPhase("move");
      void speak(`${identify.move(placement)}. ${how}`);
    }
    void runTrial(candidates, askToMove, leaving.signal).then((link) => {
      if (leaving.signal.aborted) return;
      stopSpeaking();
      playTone(link ? 880 : 440, 0.3);
      if (link) return onFound(link);
      setPhase("unclear");
      void speak(identify.unclear);
    });
    return () => leaving.abort();
  }, [isRunning]);

  const warning = <SensorWarning sensors={candidates.map((link) => ({ link }))} />;
  const options = (
    <Button kind="quiet" onPress={onOptions}>
      {s.options.title}
    </Button>
  );
  if (isRunning) {
    const title = phase === "rest" ? identify.rest : identify.move(placement);
    return (
      <Screen above={above} title={title} buttons={options}>
        <StrapPicture side={side} site={site} label={s.strap.picture(placement)} />
        <p>{phase === "rest" ? identify.restDetail : how}</p>
        {warning}
      </Screen>
    );
  }
  const buttons = (
    <>
      <Button kind="primary" onPress={() => setPhase("rest")}>
        {t.tryAgain}
      </Button>
      <div class="pair">
        {options}
        {expected && <Button onPress={() => onFound(expected)}>{identify.inPlace}</Button>}
      </div>
    </>
  );
  return (
    <Screen title={identify.unclear} icon={RotateCcw} tone="caution" buttons={buttons}>
      <p>{identify.advice(placement)}</p>
      {warning}
    </Screen>
  );
}
