// Converts the browser's `devicemotion` events to Kinetar's units and sign conventions.

import { watchMagnetometer } from "./magnetometer";

/** A vector in a sensor's axes. */
export type Vector3 = [x: number, y: number, z: number];

/**
 * One sample of the phone's sensors, or of a body-worn one. Acceleration includes gravity, and is
 * NaN if the browser gives none.
 */
export interface Reading {
  timeS: number;
  accelMs2: Vector3;
  gyroRads: Vector3;
  /** The magnetic field, if it was measured anew for this sample. */
  magUt?: Vector3;
  /** The sensor's index among the recording's placements. Without it, this is the first. */
  sensor?: number;
}

const FIRST_READING_TIMEOUT_MS = 4000;

/** The browser's answer on the sensors. `no-gesture`: it would not ask the patient. */
export type SensorPermission = "granted" | "denied" | "no-gesture";

/**
 * Ask for access to the motion sensors. Safari shows its prompt only while it handles a user
 * gesture, and repeats an earlier answer at any time.
 */
export async function requestSensors(): Promise<SensorPermission> {
  const motionEvent = self.DeviceMotionEvent as
    | { requestPermission?: () => Promise<string> }
    | undefined;
  try {
    return (await motionEvent?.requestPermission?.()) === "denied" ? "denied" : "granted";
  } catch {
    return "no-gesture";
  }
}

/** Check that permitted sensors deliver readings, and return the problem if they do not. */
export async function checkReadings(): Promise<"refused" | "no-gyroscope" | undefined> {
  if (await receivesReadings()) return undefined;
  return (await isBlocked()) ? "refused" : "no-gyroscope";
}

/**
 * Call `listener` with each reading until `signal` aborts. Events without a rotation rate are
 * skipped.
 */
export function onReading(listener: (reading: Reading) => void, signal: AbortSignal): void {
  const takeField = watchMagnetometer(signal);
  function convert(event: DeviceMotionEvent) {
    const { alpha, beta, gamma } = event.rotationRate ?? {};
    if (alpha == null || beta == null || gamma == null) return;
    const { x, y, z } = event.accelerationIncludingGravity ?? {};
    const sign = hasSafariSign(event) ? -1 : 1;
    listener({
      timeS: event.timeStamp / 1000,
      accelMs2: [sign * (x ?? NaN), sign * (y ?? NaN), sign * (z ?? NaN)],
      // In every browser these rates are about x, y and z, unlike the orientation angles of the
      // same names.
      gyroRads: [radians(alpha), radians(beta), radians(gamma)],
      magUt: takeField(),
    });
  }
  addEventListener("devicemotion", convert, { signal });
}

/**
 * Return whether the event comes from Safari, which reverses the sign of acceleration. The same
 * Safari code reports `interval` in seconds where other browsers use milliseconds. That is a more
 * reliable test than the user agent, which can be overridden.
 */
function hasSafariSign({ interval }: DeviceMotionEvent): boolean {
  return interval > 0 ? interval < 1 : /iPhone|iPad|Macintosh/.test(navigator.userAgent);
}

function receivesReadings(): Promise<boolean> {
  const listeners = new AbortController();
  return new Promise<boolean>((resolve) => {
    onReading(() => resolve(true), listeners.signal);
    setTimeout(resolve, FIRST_READING_TIMEOUT_MS, false);
  }).finally(() => listeners.abort());
}

/**
 * Return whether the browser's site settings block the sensors. In Chrome, blocked sensors look
 * like missing ones.
 */
async function isBlocked(): Promise<boolean> {
  try {
    const status = await navigator.permissions.query({ name: "gyroscope" as PermissionName });
    return status.state === "denied";
  } catch {
    return false;
  }
}

function radians(degrees: number): number {
  return (degrees * Math.PI) / 180;
}
