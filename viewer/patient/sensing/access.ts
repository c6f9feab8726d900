// Requests what a browser grants only in a user gesture: the sensors, sound and a wake lock. An
// iPhone may not count a touch that slid or lasted long as a gesture, so the result is checked.

import { isSoundLocked, unlockSound } from "./cues";
import { checkReadings, requestSensors, type SensorPermission } from "./motion";
import { requestWakeLock } from "./screen";

/** Why the phone cannot record yet. `needs-tap`: the touch did not count as a user gesture. */
export type AccessProblem = "needs-tap" | "refused" | "no-gyroscope";

let permission: Promise<SensorPermission> | undefined;
/** Sound is worth one extra tap at most, so that a phone without any can still record. */
let mayAskForSound = true;

/** Request the sensors, sound and a wake lock. Pass it to a button as `onGesture`. */
export function requestAccess(gesture: Event): void {
  unlockSound();
  requestWakeLock();
  permission = requestSensors();
  // A click is always a user gesture, so another tap would gain nothing.
  if (gesture.type === "click") mayAskForSound = false;
}

/** Wait for the answers to {@link requestAccess}, and return the problem if there is one. */
export async function checkAccess(): Promise<AccessProblem | undefined> {
  const answer = await (permission ?? requestSensors());
  if (answer === "denied") return "refused";
  if (answer === "no-gesture") return "needs-tap";
  if (mayAskForSound && (await isSoundLocked())) {
    mayAskForSound = false;
    return "needs-tap";
  }
  return checkReadings();
}
