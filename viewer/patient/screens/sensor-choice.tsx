import { Bluetooth, BluetoothOff } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import type { SensorModel, SkipReason } from "../../api/schema";
import { sensorNeed } from "../bluetooth/needs";
import {
  type BluetoothSupport,
  bluetoothSupport,
  type ChoiceProblem,
  chooseSensor,
} from "../bluetooth/sensors";
import { MODEL_NAMES, sensorText } from "../bluetooth/text";
import { chosenLinks } from "../bluetooth/visit-sensors";
import { Button } from "../controls/button";
import { ButtonPair } from "../controls/button-pair";
import { Screen } from "../controls/screen";
import { wornInstructions } from "../core/profile";
import { text } from "../core/text";
import { unlockSound } from "../sensing/cues";
import { SensorList } from "./sensor-status";
import type { TaskProps } from "./task-parts";

interface Props extends Pick<TaskProps, "visit" | "patientProfile" | "onBack"> {
  /** Called when at least one sensor is connected, and the others are chosen or left out. */
  onChosen: () => void;
  onPhoneAlone: (reason: SkipReason) => void;
}

/** The screens that connect the plan's sensors, one tap each, or say why this browser cannot. */
export function SensorChoiceScreens(props: Props) {
  const { patientProfile, onBack, onChosen, onPhoneAlone } = props;
  const [t, s] = [text.value, sensorText.value];
  const planned = patientProfile.home.plan.sensors.map(({ model }) => model);
  const [support, setSupport] = useState<BluetoothSupport>();
  /** The models that are still to be chosen. It is undefined on the introduction. */
  const [remaining, setRemaining] = useState<SensorModel[]>();
  const [attempt, setAttempt] = useState<ChoiceProblem | "connecting">();
  const checkSupport = () => void bluetoothSupport().then(setSupport);
  useEffect(checkSupport, []);

  function ask(models: SensorModel[] | undefined) {
    setAttempt(undefined);
    if (!models || models.length > 0) setRemaining(models);
    else if (chosenLinks.value.length > 0) onChosen();
    else onPhoneAlone("no-sensor");
  }

  async function choose(model: SensorModel, rest: SensorModel[]) {
    const link = await chooseSensor(model, () => setAttempt("connecting"));
    if (typeof link === "string") {
      checkSupport();
      return setAttempt(link);
    }
    chosenLinks.value = [...chosenLinks.value, link];
    ask(rest);
  }

  if (!support) return <Screen title={t.opening} />;
  if (support !== "available")
    return <NoBluetoothScreen {...props} support={support} onRetry={checkSupport} />;
  const [model, ...rest] = remaining ?? [];
  if (!model) {
    const buttons = (
      <>
        <Button onPress={() => onPhoneAlone("no-sensor")}>{s.phoneAlone}</Button>
        <ButtonPair
          onOther={onBack}
          onPress={() => ask(notChosen(planned))}
          onGesture={unlockSound}
        />
      </>
    );
    return (
      <Screen title={s.intro.title} icon={Bluetooth} buttons={buttons}>
        <p>{s.intro.detail(planned.length)}</p>
        <p>{s.intro.help}</p>
      </Screen>
    );
  }
  const above = s.count(planned.length - rest.length, planned.length);
  if (attempt === "connecting") return <Screen above={above} title={s.choose.connecting} />;
  const buttons = (
    <>
      <Button kind="primary" onPress={() => choose(model, rest)}>
        {s.choose.button}
      </Button>
      <div class="pair">
        <Button kind="quiet" onPress={() => ask(undefined)}>
          {t.back}
        </Button>
        <Button kind="quiet" onPress={() => ask(rest)}>
          {s.choose.without}
        </Button>
      </div>
    </>
  );
  return (
    <Screen key={rest.length} above={above} title={s.choose.title} buttons={buttons}>
      {attempt ? (
        <p class="box" role="alert">
          {s.choose.problems[attempt]}
        </p>
      ) : (
        <p>
          {s.choose.detail(MODEL_NAMES[model])} {planned.length > 1 && s.choose.order}
        </p>
      )}
      {chosenLinks.value.length > 0 && (
        <SensorList sensors={chosenLinks.value.map((link) => ({ link }))} />
      )}
    </Screen>
  );
}

/** Return the planned models without one for each sensor that is connected already. */
function notChosen(planned: readonly SensorModel[]): SensorModel[] {
  const models = [...planned];
  for (const { model } of chosenLinks.value) {
    if (models.includes(model)) models.splice(models.indexOf(model), 1);
  }
  return models;
}

interface NoBluetoothProps extends Props {
  support: Exclude<BluetoothSupport, "available">;
  onRetry: () => void;
}

function NoBluetoothScreen(props: NoBluetoothProps) {
  const { visit, patientProfile, support, onBack, onRetry, onPhoneAlone } = props;
  const [t, s] = [text.value, sensorText.value];
  const { home } = patientProfile;
  const [title = "", advice] = s.noBluetooth[support];
  const leftOut = visit.steps
    .slice(visit.stepsDone)
    .filter((step) => sensorNeed(step, home)?.hasFallback === false)
    .map((step) => wornInstructions(step, home)?.title)
    .join(", ");
  const buttons = (
    <>
      <Button kind="primary" onPress={() => onPhoneAlone("no-bluetooth")}>
        {s.phoneAlone}
      </Button>
      <div class="pair">
        <Button kind="quiet" onPress={onBack}>
          {t.back}
        </Button>
        {support === "unavailable" && <Button onPress={onRetry}>{t.tryAgain}</Button>}
      </div>
    </>
  );
  return (
    <Screen title={title} icon={BluetoothOff} tone="caution" buttons={buttons}>
      <p>{advice}</p>
      <p class="box">{leftOut ? s.noBluetooth.leftOut(leftOut) : s.noBluetooth.allPossible}</p>
    </Screen>
  );
}
