// The sensors of the current visit. They are kept in memory only, because a browser forgets its
// Bluetooth devices at a reload.

import { signal } from "@preact/signals";
import type { SkipReason } from "../../api/schema";
import type { Position } from "./layout";
import type { SensorLink } from "./link";

/** A patient who leaves a visit by mistake has this long to return without choosing again. */
const RELEASE_DELAY_MS = 5 * 60_000;

/** A chosen sensor whose place on the body is known. */
export interface PlacedSensor extends Position {
  link: SensorLink;
}

/** The chosen sensors, whether or not their places are known. */
export const chosenLinks = signal<readonly SensorLink[]>([]);
/** The chosen sensors with their places. It is empty until all have been identified. */
export const placedSensors = signal<readonly PlacedSensor[]>([]);
/** Why the visit goes on with the phone alone, if the patient has decided that it should. */
export const phoneAloneReason = signal<SkipReason>();

let owner: string | undefined;
let releaseTimer: ReturnType<typeof setTimeout> | undefined;

/**
 * Keep the sensors for a visit, and release those of any other visit.
 *
 * @returns A function to call when the visit's screens are left, which releases the sensors later.
 */
export function holdSensors(visitId: string): () => void {
  clearTimeout(releaseTimer);
  if (visitId !== owner) dropSensors();
  owner = visitId;
  return () => {
    phoneAloneReason.value = undefined;
    releaseTimer = setTimeout(() => dropSensors(), RELEASE_DELAY_MS);
  };
}

/** Disconnect the given sensors, or all of them, which saves their batteries. */
export function dropSensors(links = chosenLinks.value): void {
  if (links.length === 0) return;
  for (const link of links) void link.disconnect();
  chosenLinks.value = chosenLinks.value.filter((link) => !links.includes(link));
  placedSensors.value = placedSensors.value.filter(({ link }) => !links.includes(link));
  // The import is dynamic, so that a page without sensors does not load their drivers.
  if (chosenLinks.value.length === 0) void import("./sensors").then((all) => all.releaseSensors());
}
