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
