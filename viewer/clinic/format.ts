import type { RecordingSummary } from "../api/schema";

const MINUTE_MS = 60_000;

const wallClock = new Intl.DateTimeFormat("en-GB", {
  dateStyle: "medium",
  timeStyle: "short",
  timeZone: "UTC",
});

/** On the patient's clock where it is known, since the hour of day bears on the symptoms. */
export function formatRecordedAt({ recorded_at, utc_offset_min }: RecordingSummary): string {
  const moment = new Date(recorded_at);
  const offsetMin = utc_offset_min ?? localOffsetMin(moment);
  const time = wallClock.format(moment.getTime() + offsetMin * MINUTE_MS);
  return offsetMin === localOffsetMin(moment) ? time : `${time} UTC${formatOffset(offsetMin)}`;
}

/** The value of a `datetime-local` input, with this browser's UTC offset on that day. */
export function withLocalOffset(localTime: string): string {
  return localTime + formatOffset(localOffsetMin(new Date(localTime)));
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

function localOffsetMin(moment: Date): number {
  return -moment.getTimezoneOffset();
}

function formatOffset(offsetMin: number): string {
  const hoursAndMinutes = new Date(Math.abs(offsetMin) * MINUTE_MS).toISOString().slice(11, 16);
  return (offsetMin < 0 ? "-" : "+") + hoursAndMinutes;
}
