import type { Symptoms } from "../../api/schema";
import { formatQuantity } from "../core/format";

/**
 * The metrics that are charted for daily wear. A chart's scale reaches at least `minScale`, so that
 * small values do not look large.
 */
export const WEAR_METRICS = [
  {
    key: "tremor_time_pct",
    label: "Time with tremor",
    unit: "%",
    minScale: 100,
    className: "tremor",
  },
  {
    key: "tremor_amplitude_cm",
    label: "Size of tremor",
    unit: "cm",
    minScale: 2,
    className: "tremor",
  },
  { key: "moving_time_pct", label: "Time moving", unit: "%", minScale: 100, className: "movement" },
  {
    key: "speed_deg_s",
    label: "Speed of movement",
    unit: "°/s",
    minScale: 50,
    className: "movement",
  },
] as const;

/** One entry of {@link WEAR_METRICS}. */
export type WearMetric = (typeof WEAR_METRICS)[number];

/** Return a metric's label and value, as in "Time moving: 40 %". */
export function describeMetric(
  symptoms: Partial<Symptoms>,
  { key, label, unit }: WearMetric,
): string {
  const value = symptoms[key] ?? null;
  return `${label}: ${value === null ? "none" : formatQuantity(value, unit)}`;
}
