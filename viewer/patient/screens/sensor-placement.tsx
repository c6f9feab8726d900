import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { WornPlacement } from "../../api/schema";
import { type Move, type Position, splitPlacement } from "../bluetooth/layout";
import type { SensorLink } from "../bluetooth/link";
import { sensorText } from "../bluetooth/text";
import { chosenLinks, type PlacedSensor, placedSensors } from "../bluetooth/visit-sensors";
import { Button } from "../controls/button";
import { ButtonPair } from "../controls/button-pair";
import { Screen } from "../controls/screen";
import { StrapPicture } from "../controls/strap-picture";
import { text } from "../core/text";
import { speak, stopSpeaking } from "../sensing/cues";
import { IdentificationScreens } from "./sensor-identification";
import { allowSoundAndWakeLock } from "./task-parts";

interface PlacementProps {
  /** One position for each chosen sensor, in the order of their identification. */
  positions: readonly Position[];
  onPlaced: (sensors: PlacedSensor[]) => void;
  onBack: () => void;
  onOptions: () => void;
}

/** Shows where to strap each chosen sensor, and then finds out which one is where. */
export function PlacementScreens({ positions, onPlaced, onBack, onOptions }: PlacementProps) {
  const s = sensorText.value;
  const [strapped, setStrapped] = useState(0);
  const [placed, setPlaced] = useState<PlacedSensor[]>([]);

  const toStrap = positions[strapped];
  if (toStrap) {
    const buttons = (
      <ButtonPair
        onOther={strapped ? () => setStrapped(strapped - 1) : onBack}
        onPress={() => setStrapped(strapped + 1)}
        onGesture={allowSoundAndWakeLock}
      />
    );
    return (
      <StrapScreen
        above={s.count(strapped + 1, positions.length)}
        title={s.strap.title(toStrap.current)}
        placement={toStrap.current}
        detail={`${s.strap.where[splitPlacement(toStrap.current).site]} ${s.strap.anyWay}`}
        buttons={buttons}
      />
    );
  }

  const position = positions[placed.length];
  if (!position) return null;
  const candidates = chosenLinks.value.filter((link) => !placed.some((p) => p.link === link));
  const onFound = (link: SensorLink) => {
    const all = [...placed, { ...position, link }];
    if (all.length === positions.length) onPlaced(all);
    else setPlaced(all);
  };
  return (
    <IdentificationScreens
      key={placed.length}
      above={s.count(placed.length + 1, positions.length)}
      placement={position.current}
      expected={candidates.length === 1 ? candidates[0] : undefined}
      {...{ candidates, onFound, onOptions }}
    />
  );
}

interface MoveProps {
  move: Move<PlacedSensor>;
  /** Called if the patient leaves the sensor where it is. */
  onDecline: () => void;
  onBack: () => void;
  onOptions: () => void;
}

/**
 * Asks the patient to strap a sensor to another limb, or back in its usual place. On another limb
 * it is identified anew, because the patient may have taken a different one.
 */
export function MoveScreens({ move: { sensor, to }, onDecline, onBack, onOptions }: MoveProps) {
  const [t, s] = [text.value, sensorText.value];
  const [isStrapped, setStrapped] = useState(false);
  const isReturn = to === sensor.usual;

  function finish(link: SensorLink) {
    placedSensors.value = placedSensors.value.map((each) =>
      each.link === link ? { ...each, current: to } : each,
    );
  }

  if (isStrapped) {
    const connected = chosenLinks.value.filter(
      (link) => link === sensor.link || link.state.value === "connected",
    );
    return (
      <IdentificationScreens
        placement={to}
        candidates={connected}
        expected={sensor.link}
        onFound={finish}
        onOptions={onOptions}
      />
    );
  }
  const buttons = (
    <>
      <Button kind="quiet" onPress={onDecline}>
        {t.task.skip}
      </Button>
      <ButtonPair
        onOther={onBack}
        onPress={() => (isReturn ? finish(sensor.link) : setStrapped(true))}
        onGesture={allowSoundAndWakeLock}
      />
    </>
  );
  return (
    <StrapScreen
      title={isReturn ? s.strap.backTitle(to) : s.strap.moveTitle(to)}
      placement={to}
      detail={s.strap.takeFrom(sensor.current)}
      buttons={buttons}
    />
  );
}

interface StrapProps {
  above?: string;
  title: string;
  placement: WornPlacement;
  detail: string;
  buttons: ComponentChildren;
}

function StrapScreen({ placement, detail, ...screen }: StrapProps) {
  useEffect(() => {
    stopSpeaking();
    void speak(`${screen.title}. ${detail}`);
  }, [screen.title]);
  return (
    <Screen {...screen}>
      <StrapPicture
        {...splitPlacement(placement)}
        label={sensorText.value.strap.picture(placement)}
      />
      <p>{detail}</p>
    </Screen>
  );
}
