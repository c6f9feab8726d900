import type { Symptoms } from "../../api/schema";
import { formatQuantity } from "../core/format";

/** What a limb was measured with. */
export type Instrument = Symptoms["instrument"];

const TREMOR = {
  key: "tremor_time_pct",
  label: "Time with tremor",
  unit: "%",
  minScale: 100,
  className: "tremor",
} as const;
const SIZE = {
  key: "tremor_amplitude_cm",
  label: "Size of tremor",
  unit: "cm",
  minScale: 2,
  className: "tremor",
} as const;
const MOVING = {
  key: "moving_time_pct",
  label: "Time moving",
  unit: "%",
  minScale: 100,
  className: "movement",
} as const;
const SPEED = {
  key: "speed_deg_s",
  label: "Speed of movement",
  unit: "°/s",
  minScale: 50,
  className: "movement",
} as const;
const INTENSITY = {
  key: "movement_rms_ms2",
  label: "Intensity of movement",
  unit: "m/s²",
  minScale: 2,
  className: "movement",
} as const;

/**
 * The metrics that are charted for each instrument's wear. A chart's scale reaches at least
 * `minScale`, so that small values do not look large.
 */
export const WEAR_METRICS = {
  gyroscope: [TREMOR, SIZE, MOVING, SPEED],
  accelerometer: [
    TREMOR,
    { ...SIZE, label: "Size of tremor at the sensor", minScale: 1 },
    MOVING,
    INTENSITY,
  ],
} as const;

/** One entry of {@link WEAR_METRICS}. */
export type WearMetric = (typeof WEAR_METRICS)[Instrument][number];

/** Return a metric's label and value, as in "Time moving: 40 %". */
export function describeMetric(
  symptoms: Partial<Symptoms>,
  { key, label, unit }: WearMetric,
): string {
  const value = symptoms[key] ?? null;
  return `${label}: ${value === null ? "none" : formatQuantity(value, unit)}`;
}
