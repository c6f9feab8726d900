/**
 * The device check, which tests whether a phone can record tasks. Start reading here; `poses.ts`
 * follows the phone through four poses, and `sensor-findings.ts` judges its readings.
 * docs/phones.md gives the rules.
 *
 * Only the outcome of each item leaves the phone, so that a check cannot identify the device.
 *
 * @packageDocumentation
 */

import type { CheckOutcome, DeviceFindings } from "../../api/schema";
import { openStreamSocket } from "../outbox/sender";
import { screenStaysOn } from "../sensing/screen";
import { database } from "../store/database";

const BEST_TO_WORST: CheckOutcome[] = ["passed", "limited", "not-tested", "failed"];
const SOCKET_TIMEOUT_MS = 5000;
/** This is several times the size of the longest task's recording. */
const STORAGE_TEST_BYTES = 1_000_000;

/** The sensors' findings before any has been tested. */
export const UNTESTED_SENSORS = {
  permission: "not-tested",
  gyroscope: "not-tested",
  rate: "not-tested",
  signs: "not-tested",
  axes: "not-tested",
} as const;

/** Test the items that need no help from the patient. */
export async function checkBrowser(): Promise<
  Pick<DeviceFindings, "wake_lock" | "storage" | "socket">
> {
  const [staysOn, stores, connects] = await Promise.all([
    screenStaysOn(),
    canStore(),
    canConnect(),
  ]);
  return {
    wake_lock: staysOn ? "passed" : "limited",
    storage: stores ? "passed" : "failed",
    socket: connects ? "passed" : navigator.onLine ? "limited" : "not-tested",
  };
}

/** Return the worst outcome of any item, which is also the verdict that the server gives. */
export function verdictOf(findings: DeviceFindings): CheckOutcome {
  const outcomes = Object.values(findings);
  return BEST_TO_WORST.findLast((outcome) => outcomes.includes(outcome)) ?? "passed";
}

async function canStore(): Promise<boolean> {
  const key: [string, number] = ["device-check", 0];
  try {
    const db = await database();
    await db.put("batches", new ArrayBuffer(STORAGE_TEST_BYTES), key);
    const stored = await db.get("batches", key);
    await db.delete("batches", key);
    return stored?.byteLength === STORAGE_TEST_BYTES;
  } catch {
    return false;
  }
}

function canConnect(): Promise<boolean> {
  const socket = openStreamSocket();
  return new Promise<boolean>((resolve) => {
    socket.onopen = () => resolve(true);
    socket.onclose = () => resolve(false);
    setTimeout(resolve, SOCKET_TIMEOUT_MS, false);
  }).finally(() => socket.close());
}
