import type { RecordingSummary } from "../../api/schema";
import { localOffsetMin, MINUTE_MS } from "../../api/time";
import { links } from "../core/routes";

/** The length of an hour. */
export const HOUR_S = 3600;

/** Format a number of seconds after midnight as `HH:MM`. */
export function formatTime(atS: number): string {
  return new Date(1000 * atS).toISOString().slice(11, 16);
}

/**
 * Return the local time of day of a timestamp such as `2026-03-01T08:30+01:00`, ignoring its offset
 * and its seconds.
 */
export function secondsAfterMidnight(time: string): number {
  return Date.parse(`1970-01-01T${time.slice(11, 16)}Z`) / 1000;
}

/** Return the ISO date that lies `days` days before the ISO date `day`. */
export function daysBefore(day: string, days: number): string {
  return new Date(Date.parse(day) - days * 24 * HOUR_S * 1000).toISOString().slice(0, 10);
}

/**
 * Return the link to the Daily wear tab for the day on which a recording began, in the patient's
 * time zone.
 */
export function wearDayLink({ patient, recorded_at, utc_offset_min }: RecordingSummary): string {
  const time = new Date(recorded_at);
  const wallClockMs = time.getTime() + (utc_offset_min ?? localOffsetMin(time)) * MINUTE_MS;
  return links.wear(patient, { day: new Date(wallClockMs).toISOString().slice(0, 10) });
}
