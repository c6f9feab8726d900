// The browser's `devicemotion` events, in Kinetar's units and signs.

export type Triple = [x: number, y: number, z: number];

export interface Reading {
  timeS: number;
  accelMs2: Triple;
  gyroRads: Triple;
}

const FIRST_READING_MS = 4000;

/** Call it in a tap: Safari asks only then. Says what is in the way, if anything is. */
export async function checkSensors(): Promise<"refused" | "no-gyroscope" | undefined> {
  if (!("DeviceMotionEvent" in self)) return "no-gyroscope";
  const asking = DeviceMotionEvent as { requestPermission?: () => Promise<string> };
  const answer = await asking.requestPermission?.().catch(() => "unknown");
  if (answer === "denied") return "refused";
  if (await givesReadings()) return undefined;
  return answer === "unknown" || (await isBlocked()) ? "refused" : "no-gyroscope";
}

/** Until the signal aborts. Events without a rotation rate are passed over. */
export function onReading(listener: (reading: Reading) => void, signal: AbortSignal): void {
  function convert(event: DeviceMotionEvent) {
    const { alpha, beta, gamma } = event.rotationRate ?? {};
    if (alpha == null || beta == null || gamma == null) return;
    const { x, y, z } = event.accelerationIncludingGravity ?? {};
    const sign = hasSafariSign(event) ? -1 : 1;
    listener({
      timeS: event.timeStamp / 1000,
      accelMs2: [sign * (x ?? NaN), sign * (y ?? NaN), sign * (z ?? NaN)],
      // In every browser these are x, y and z, unlike the angles of the same names.
      gyroRads: [radians(alpha), radians(beta), radians(gamma)],
    });
  }
  addEventListener("devicemotion", convert, { signal });
}

/**
 * Safari reverses acceleration. The same code of its gives `interval` in seconds where others give
 * milliseconds, which tells more than a user agent that can be switched.
 */
function hasSafariSign({ interval }: DeviceMotionEvent): boolean {
  return interval > 0 ? interval < 1 : /iPhone|iPad|Macintosh/.test(navigator.userAgent);
}

function givesReadings(): Promise<boolean> {
  const listening = new AbortController();
  return new Promise<boolean>((resolve) => {
    onReading(() => resolve(true), listening.signal);
    setTimeout(resolve, FIRST_READING_MS, false);
  }).finally(() => listening.abort());
}

/** Chrome's site settings can block the sensors, which then look absent. */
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
