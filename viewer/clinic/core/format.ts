import { formatOffset, localOffsetMin, MINUTE_MS } from "../../api/time";

const dateTimeFormat = new Intl.DateTimeFormat("en-GB", {
  dateStyle: "medium",
  timeStyle: "short",
  timeZone: "UTC",
});

/**
 * Format a date and time in the patient's time zone, since symptoms depend on the time of day. The
 * offset is appended if it differs from the browser's.
 *
 * @param utc - An ISO 8601 timestamp.
 * @param utcOffsetMin - The patient's UTC offset, or null to use the browser's.
 */
export function formatDateTime(utc: string, utcOffsetMin: number | null = null): string {
  const date = new Date(utc);
  const offsetMin = utcOffsetMin ?? localOffsetMin(date);
  const time = dateTimeFormat.format(date.getTime() + offsetMin * MINUTE_MS);
  return offsetMin === localOffsetMin(date) ? time : `${time} UTC${formatOffset(offsetMin)}`;
}

const threeDigitFormat = new Intl.NumberFormat("en-GB", {
  maximumSignificantDigits: 3,
  maximumFractionDigits: 3,
  roundingPriority: "lessPrecision",
  signDisplay: "negative",
});

/** Format a value with at most three significant digits, followed by its unit. */
export function formatQuantity(value: number, unit: string): string {
  const separator = unit === "" || unit === "°" ? "" : "\u00a0";
  return threeDigitFormat.format(value) + separator + unit;
}

/** Return the text with its first letter in upper case. */
export function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

const dateFormat = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });

/**
 * Format a day, given as an ISO date or as a local time that was parsed as UTC (in milliseconds).
 */
export function formatDay(day: string | number): string {
  return dateFormat.format(new Date(day));
}

/** Format a local date and time that was parsed as if it were UTC. */
export function formatWallClock(wallClockMs: number): string {
  return dateTimeFormat.format(wallClockMs);
}

/** Format a count with its noun, as in "1 visit" or "2 visits". */
export function pluralise(count: number, noun: string): string {
  return `${count.toLocaleString("en-GB")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Format a probability in per cent, without rounding it to impossible or certain. */
export function formatChance(chance: number): string {
  const percent = chance < 0.01 ? "<1" : chance > 0.99 ? ">99" : Math.round(100 * chance);
  return `${percent}\u00a0%`;
}
