import type { RecordingSummary } from "../../api/schema";
import { localOffsetMin, MINUTE_MS } from "../../api/time";
import { links } from "../routes";

export const HOUR_S = 3600;

/** From seconds after midnight. */
export function formatTime(atS: number): string {
  return new Date(1000 * atS).toISOString().slice(11, 16);
}

/** Of a time such as 2026-03-01T08:30+01:00, on its own clock. */
export function secondsOf(moment: string): number {
  return Date.parse(`1970-01-01T${moment.slice(11, 16)}Z`) / 1000;
}

export function daysBefore(day: string, days: number): string {
  return new Date(Date.parse(day) - days * 24 * HOUR_S * 1000).toISOString().slice(0, 10);
}

export function dayOfWear({ patient, recorded_at, utc_offset_min }: RecordingSummary): string {
  const moment = new Date(recorded_at);
  const clockMs = moment.getTime() + (utc_offset_min ?? localOffsetMin(moment)) * MINUTE_MS;
  return links.wear(patient, { day: new Date(clockMs).toISOString().slice(0, 10) });
}
