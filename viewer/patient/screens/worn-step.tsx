import { BluetoothSearching } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import type { SkipReason } from "../../api/schema";
import {
  initialPositions,
  type Need,
  nextMove,
  recordingOrder,
  splitPlacement,
} from "../bluetooth/layout";
import { sensorNeed } from "../bluetooth/needs";
import { sensorText } from "../bluetooth/text";
import {
  chosenLinks,
  dropSensors,
  phoneAloneReason,
  placedSensors,
} from "../bluetooth/visit-sensors";
import { accompaniedSource, wornSource } from "../bluetooth/worn-source";
import { Button } from "../controls/button";
import { ButtonPair } from "../controls/button-pair";
import { Screen } from "../controls/screen";
import { isStanding, stepInstructions, wornInstructions } from "../core/profile";
import { text } from "../core/text";
import { checkAccess, requestAccess } from "../sensing/access";
import { keepAwake } from "../sensing/screen";
import { PhoneStep } from "./phone-step";
import { SensorChoiceScreens } from "./sensor-choice";
import { MoveScreens, PlacementScreens } from "./sensor-placement";
import { isLost, SensorList, SensorWarning } from "./sensor-status";
import { type Equipment, TaskScreens } from "./task";
import { allowSoundAndWakeLock, type TaskProps } from "./task-parts";

/**
 * A step with body-worn sensors. It has them chosen, placed and moved as far as is still necessary,
 * and then runs the task. If no sensor is in the task's place, the phone records it.
 */
export function WornStep({ need, ...props }: TaskProps & { need: Need }) {
  const { visit, step, patientProfile, onBack, onSkip } = props;
  const { home } = patientProfile;
  const [t, s] = [text.value, sensorText.value];
  const sensors = placedSensors.value;
  const [isChoosing, setChoosing] = useState(sensors.length === 0);
  const [showsOptions, setShowsOptions] = useState(false);
  const [declinedReturn, setDeclinedReturn] = useState(false);
  useEffect(keepAwake, []);
  const onOptions = () => setShowsOptions(true);

  if (isChoosing || chosenLinks.value.length === 0) {
    const onChosen = () => setChoosing(false);
    return <SensorChoiceScreens {...props} onChosen={onChosen} onPhoneAlone={continueWithPhone} />;
  }
  if (showsOptions)
    return (
      <OptionsScreen onClose={() => setShowsOptions(false)} onChoose={() => setChoosing(true)} />
    );
  if (sensors.length === 0) {
    const needs = visit.steps.slice(visit.stepsDone).flatMap((s) => sensorNeed(s, home) ?? []);
    const planned = home.plan.sensors.map(({ placement }) => placement);
    return (
      <PlacementScreens
        positions={initialPositions(planned, chosenLinks.value.length, needs)}
        onPlaced={(placed) => {
          placedSensors.value = placed;
        }}
        onBack={() => setChoosing(true)}
        onOptions={onOptions}
      />
    );
  }

  const lead = sensors.find(({ current }) => current === need.lead);
  const move = nextMove(sensors, need);
  const isNeeded = !lead && !need.hasFallback;
  if (move && (isNeeded || !declinedReturn)) {
    const onDecline = () => (isNeeded ? onSkip("no-sensor") : setDeclinedReturn(true));
    return <MoveScreens key={move.to} {...{ move, onDecline, onBack, onOptions }} />;
  }
  const instructions = (need.lead ? wornInstructions : stepInstructions)(step, home);
  if ((need.lead && !lead) || !instructions) return <PhoneStep {...props} />;

  const taskSide = isStanding(step, home) ? undefined : step.side;
  const order = recordingOrder(sensors, need.lead, taskSide);
  const links = order.map(({ sensor }) => sensor.link);
  const placements = order.map(({ placement }) => placement);
  const recorder: Omit<Equipment, "preparation"> = lead
    ? {
        placements,
        source: () => wornSource(instructions, links),
        requestAccess: allowSoundAndWakeLock,
        checkAccess: async () => (isLost(lead.link) ? "not-connected" : undefined),
      }
    : {
        placements: [instructions.placement, ...placements],
        source: () => accompaniedSource(instructions, links),
        requestAccess,
        checkAccess,
      };
  const equipment: Equipment = {
    ...recorder,
    preparation: <SensorList sensors={sensors} />,
    worn: {
      site: need.lead && taskSide ? splitPlacement(need.lead).site : undefined,
      warning: <SensorWarning sensors={sensors} />,
      optionsButton: (
        <Button kind="quiet" onPress={onOptions}>
          {s.options.title}
        </Button>
      ),
      reasons: lead ? s.unusable : {},
      notConnected(onRetry) {
        const [title = "", advice] = s.notConnected;
        const buttons = (
          <ButtonPair
            otherLabel={s.options.title}
            onOther={onOptions}
            label={t.tryAgain}
            onPress={onRetry}
          />
        );
        return (
          <Screen title={title} icon={BluetoothSearching} tone="caution" buttons={buttons}>
            <p>{advice}</p>
            <SensorList sensors={sensors} />
          </Screen>
        );
      },
    },
  };
  return <TaskScreens {...props} instructions={instructions} equipment={equipment} />;
}

function continueWithPhone(reason: SkipReason): void {
  dropSensors();
  phoneAloneReason.value = reason;
}

function OptionsScreen({ onClose, onChoose }: { onClose: () => void; onChoose: () => void }) {
  const { options, phoneAlone } = sensorText.value;
  const lost = chosenLinks.value.filter(isLost);

  function placeAgain() {
    placedSensors.value = [];
    onClose();
  }
  function chooseAgain() {
    dropSensors();
    onChoose();
    onClose();
  }
  function dropLost() {
    dropSensors(lost);
    onClose();
  }

  const buttons = (
    <>
      {lost.length > 0 && lost.length < chosenLinks.value.length && (
        <Button onPress={dropLost}>{options.dropLost}</Button>
      )}
      <div class="pair">
        <Button onPress={placeAgain}>{options.placeAgain}</Button>
        <Button onPress={chooseAgain}>{options.chooseAgain}</Button>
      </div>
      <Button onPress={() => continueWithPhone("no-sensor")}>{phoneAlone}</Button>
      <Button kind="quiet" onPress={onClose}>
        {text.value.back}
      </Button>
    </>
  );
  return <Screen title={options.title} buttons={buttons} />;
}
