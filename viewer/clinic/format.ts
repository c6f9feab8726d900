import { formatOffset, localOffsetMin, MINUTE_MS } from "../api/time";

const wallClock = new Intl.DateTimeFormat("en-GB", {
  dateStyle: "medium",
  timeStyle: "short",
  timeZone: "UTC",
});

/** On the patient's clock where it is known, since the hour of day bears on the symptoms. */
export function formatMoment(utc: string, utcOffsetMin: number | null = null): string {
  const moment = new Date(utc);
  const offsetMin = utcOffsetMin ?? localOffsetMin(moment);
  const time = wallClock.format(moment.getTime() + offsetMin * MINUTE_MS);
  return offsetMin === localOffsetMin(moment) ? time : `${time} UTC${formatOffset(offsetMin)}`;
}

const threeDigits = new Intl.NumberFormat("en-GB", {
  maximumSignificantDigits: 3,
  maximumFractionDigits: 3,
  roundingPriority: "lessPrecision",
  signDisplay: "negative",
});

export function formatQuantity(value: number, unit: string): string {
  const separator = unit === "" || unit === "°" ? "" : "\u00a0";
  return threeDigits.format(value) + separator + unit;
}

export function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

const calendar = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });

/** Of a date without a time, or of a clock's reading that was parsed as UTC. */
export function formatDay(day: string | number): string {
  return calendar.format(new Date(day));
}

/** Of a clock's reading that was parsed as UTC. */
export function formatWallClock(readingMs: number): string {
  return wallClock.format(readingMs);
}

export function count(number: number, thing: string): string {
  return `${number.toLocaleString("en-GB")} ${thing}${number === 1 ? "" : "s"}`;
}
