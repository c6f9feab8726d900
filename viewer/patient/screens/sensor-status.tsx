import { BatteryLow, BatteryMedium, BluetoothSearching } from "lucide-preact";
import type { WornPlacement } from "../../api/schema";
import type { SensorLink } from "../bluetooth/link";
import { sensorText } from "../bluetooth/text";

/** The makers give about eight hours for a full battery, so this leaves over an hour. */
const LOW_BATTERY_PCT = 20;

interface Props {
  /** The sensors, with their places if those are known. */
  sensors: readonly { link: SensorLink; current?: WornPlacement }[];
}

/** Each sensor's connection and battery. */
export function SensorList({ sensors }: Props) {
  const { status, name } = sensorText.value;
  return (
    <ul class="sensors" aria-label={status.label}>
      {sensors.map(({ link, current }, index) => {
        const chargePct = link.batteryPct.value;
        const battery = isLow(link) ? status.lowBattery : status.battery;
        const Icon = isLost(link) ? BluetoothSearching : isLow(link) ? BatteryLow : BatteryMedium;
        return (
          <li key={current ?? index} data-caution={isLost(link) || isLow(link) || undefined}>
            <strong>{current ? name(current) : `Sensor ${index + 1}`}</strong>
            <span>{isLost(link) ? status.reconnecting : status.connected}</span>
            <span>
              <Icon />
              {chargePct !== undefined && battery(Math.round(chargePct))}
            </span>
          </li>
        );
      })}
    </ul>
  );
}

/** A warning of lost connections, or else of low batteries. It takes no room while all is well. */
export function SensorWarning({ sensors }: Props) {
  const { status, name } = sensorText.value;
  const names = (test: (link: SensorLink) => boolean) => {
    const found = sensors.filter(({ link }) => test(link));
    return [...new Set(found.map(({ current }) => (current ? name(current) : status.unnamed)))];
  };
  const [lost, low] = [names(isLost).join(", "), names(isLow).join(", ")];
  return (
    <div class="sensor-warning" role="status">
      {(lost || low) && (
        <p class="box">
          {lost ? <BluetoothSearching /> : <BatteryLow />}
          {lost ? status.lost(lost) : status.low(low)}
        </p>
      )}
    </div>
  );
}

/** Return whether a sensor's readings have stopped arriving. */
export function isLost(link: SensorLink): boolean {
  return link.state.value !== "connected";
}

function isLow(link: SensorLink): boolean {
  return (link.batteryPct.value ?? 100) <= LOW_BATTERY_PCT;
}
