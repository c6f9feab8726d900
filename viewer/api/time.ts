/** The length of a minute. */
export const MINUTE_MS = 60_000;
/** The length of a day without a clock change. */
export const DAY_MS = 86_400_000;

/** Return this browser's UTC offset on the given date, in minutes east of Greenwich. */
export function localOffsetMin(date: Date): number {
  return -date.getTimezoneOffset();
}

/** Format a UTC offset as in ISO 8601, such as `+01:00`. */
export function formatOffset(offsetMin: number): string {
  const hoursAndMinutes = new Date(Math.abs(offsetMin) * MINUTE_MS).toISOString().slice(11, 16);
  return (offsetMin < 0 ? "-" : "+") + hoursAndMinutes;
}

/**
 * Format a time for the API: ISO 8601 in this browser's time zone, with its UTC offset on that
 * date.
 */
export function withLocalOffset(date: Date): string {
  const offsetMin = localOffsetMin(date);
  const wallClock = new Date(date.getTime() + offsetMin * MINUTE_MS).toISOString();
  return wallClock.replace("Z", formatOffset(offsetMin));
}
