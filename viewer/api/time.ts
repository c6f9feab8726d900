export const MINUTE_MS = 60_000;

export function localOffsetMin(moment: Date): number {
  return -moment.getTimezoneOffset();
}

export function formatOffset(offsetMin: number): string {
  const hoursAndMinutes = new Date(Math.abs(offsetMin) * MINUTE_MS).toISOString().slice(11, 16);
  return (offsetMin < 0 ? "-" : "+") + hoursAndMinutes;
}

/** As the API takes times: on this browser's clock, with its UTC offset on that day. */
export function withLocalOffset(moment: Date): string {
  const offsetMin = localOffsetMin(moment);
  const wallClock = new Date(moment.getTime() + offsetMin * MINUTE_MS).toISOString();
  return wallClock.replace("Z", formatOffset(offsetMin));
}
