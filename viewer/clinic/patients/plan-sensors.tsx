import { X } from "lucide-preact";
import type { SensorModel, WornPlacement, WornSensor } from "../../api/schema";
import { IconButton, SelectField } from "../../ui/controls";

const MAX_SENSORS = 4;

const MODELS: [SensorModel, string][] = [
  ["movella-dot", "Movella DOT"],
  ["witmotion", "WitMotion"],
];

/** New sensors take the first free placement, so the most useful ones come first. */
const PLACEMENTS: [WornPlacement, string][] = [
  ["rightforearm", "Right wrist"],
  ["leftforearm", "Left wrist"],
  ["rightupperarm", "Right upper arm"],
  ["leftupperarm", "Left upper arm"],
  ["rightthigh", "Right thigh"],
  ["leftthigh", "Left thigh"],
  ["rightshin", "Right ankle"],
  ["leftshin", "Left ankle"],
  ["rightfoot", "Right foot"],
  ["leftfoot", "Left foot"],
];

interface Props {
  sensors: WornSensor[];
  onChange: (sensors: WornSensor[]) => void;
}

/** The part of the plan's form that lists the patient's Bluetooth sensors. */
export function PlanSensors({ sensors, onChange }: Props) {
  /** Return the placements that no sensor has, apart from the sensor `own`. */
  function freePlacements(own?: WornSensor) {
    const taken = sensors.filter((each) => each !== own).map(({ placement }) => placement);
    return PLACEMENTS.filter(([placement]) => !taken.includes(placement));
  }

  function add() {
    const [placement] = freePlacements()[0] ?? [];
    const model = sensors.at(-1)?.model ?? "movella-dot";
    if (placement) onChange([...sensors, { model, placement }]);
  }

  function change(sensor: WornSensor, changes: Partial<WornSensor>) {
    onChange(sensors.map((each) => (each === sensor ? { ...each, ...changes } : each)));
  }

  return (
    <fieldset class="choices stack">
      <legend>Body-worn sensors</legend>
      {sensors.map((sensor, index) => (
        <div key={index} class="plan-sensor">
          <SelectField
            label={`Sensor ${index + 1}`}
            options={MODELS}
            value={sensor.model}
            onChange={(model) => change(sensor, { model })}
          />
          <SelectField
            label="Worn on"
            options={freePlacements(sensor)}
            value={sensor.placement}
            onChange={(placement) => change(sensor, { placement })}
          />
          <IconButton
            icon={X}
            label={`Remove sensor ${index + 1}`}
            onClick={() => onChange(sensors.filter((each) => each !== sensor))}
          />
        </div>
      ))}
      <p class="note">
        {sensors.length === 0
          ? "The patient has none, so the phone records each task."
          : "A task uses the sensor on its limb, and otherwise the phone. For toe tapping, the " +
            "patient moves a sensor to the foot. iPhones cannot connect to sensors."}
      </p>
      {sensors.length < MAX_SENSORS && (
        <div class="row">
          <button type="button" class="button" onClick={add}>
            Add a sensor
          </button>
        </div>
      )}
    </fieldset>
  );
}
