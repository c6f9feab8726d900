import type { Symptoms } from "../../api/schema";
import { formatQuantity } from "../format";

/** `least` keeps a chart from blowing up what is small. */
export const FIGURES = [
  { key: "tremor_time_pct", label: "Time with tremor", unit: "%", least: 100, look: "tremor" },
  { key: "tremor_amplitude_cm", label: "Size of tremor", unit: "cm", least: 2, look: "tremor" },
  { key: "moving_time_pct", label: "Time moving", unit: "%", least: 100, look: "movement" },
  { key: "speed_deg_s", label: "Speed of movement", unit: "°/s", least: 50, look: "movement" },
] as const;

export type Figure = (typeof FIGURES)[number];

export function describe(symptoms: Partial<Symptoms>, { key, label, unit }: Figure): string {
  const value = symptoms[key] ?? null;
  return `${label}: ${value === null ? "none" : formatQuantity(value, unit)}`;
}
