/**
 * Body-worn sensors over Web Bluetooth. Start reading here: this module chooses and releases
 * sensors. `link.ts` keeps one connected, `connection.ts` runs its driver over one connection, and
 * `worn-source.ts` feeds the recorder.
 *
 * @packageDocumentation
 */

import type { SensorModel } from "../../api/schema";
import { type Discovery, DRIVERS } from "./drivers";
import { type ConnectionProblem, SensorLink } from "./link";

/** `unsupported`: the browser has no Web Bluetooth. `unavailable`: it has no adapter to use. */
export type BluetoothSupport = "available" | "unsupported" | "unavailable";

/**
 * Why a choice gave no new link. `cancelled`: the patient closed the chooser. `already-chosen`: the
 * device has a link already. `blocked`: the browser would not show the chooser.
 */
export type ChoiceProblem = "cancelled" | "already-chosen" | "blocked" | ConnectionProblem;

/** The latest link of each device. The browser returns the same object for the same device. */
const links = new Map<BluetoothDevice, SensorLink>();

/** Return whether this browser can connect to sensors. It needs no user gesture. */
export async function bluetoothSupport(): Promise<BluetoothSupport> {
  if (!navigator.bluetooth) return "unsupported";
  // Some browsers have `requestDevice` without `getAvailability`.
  const isAvailable = await navigator.bluetooth.getAvailability?.().catch(() => false);
  return isAvailable === false ? "unavailable" : "available";
}

/**
 * Show the browser's chooser, and connect to the chosen sensor. Call it during a user gesture.
 *
 * @param model - The model whose devices the chooser lists.
 * @param onChosen - Called when the chooser has closed and connecting begins.
 * @returns A link whose readings are arriving, or why there is none.
 */
export async function chooseSensor(
  model: SensorModel,
  onChosen?: () => void,
): Promise<SensorLink | ChoiceProblem> {
  let device: BluetoothDevice;
  try {
    device = await navigator.bluetooth.requestDevice(chooserOptions(DRIVERS[model].discovery));
  } catch (error) {
    return (error as Error).name === "NotFoundError" ? "cancelled" : "blocked";
  }
  if (!device.gatt) return "blocked";
  const earlier = links.get(device);
  if (earlier && earlier.state.value !== "released") return "already-chosen";
  const link = new SensorLink(model, device.gatt);
  links.set(device, link);
  onChosen?.();
  // An earlier link may still be stopping the device, and would then cut the new connection.
  await earlier?.disconnect();
  return (await link.open()) ?? link;
}

function chooserOptions({ namePrefixes, companyIds, services }: Discovery): RequestDeviceOptions {
  return {
    filters: [
      ...namePrefixes.map((namePrefix) => ({ namePrefix })),
      ...companyIds.map((companyIdentifier) => ({ manufacturerData: [{ companyIdentifier }] })),
      ...services.map((service) => ({ services: [service] })),
    ],
    optionalServices: services,
  };
}

/**
 * Stop and release all sensors, including any that is still connecting, and make the browser forget
 * them. Call it when the visit ends.
 */
export async function releaseSensors(): Promise<void> {
  await Promise.all(
    [...links].map(async ([device, link]) => {
      await link.disconnect();
      if (links.get(device) !== link) return; // The device has been chosen again meanwhile.
      links.delete(device);
      // Older browsers lack `forget`, and drop the permission when the page closes.
      await device.forget?.().catch(() => undefined);
    }),
  );
}
