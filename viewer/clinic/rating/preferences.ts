import { type Signal, signal } from "@preact/signals";
import type { RecordingSummary } from "../../api/schema";
import { CLINICAL_ROLES, currentUser, hasRole } from "../session/roles";

/** The user's preference to see the machine's score only after rating a recording. */
export const hideMachineScore = persistedFlag("hide-machine");
/** The user's preference to open the next unrated recording right after each rating. */
export const autoAdvance = persistedFlag("go-on-at-once");

/**
 * Return whether to hide a recording's machine score, its evidence and other people's ratings. They
 * are hidden if the user has chosen so and has not rated the recording yet.
 */
export function isMachineScoreHidden({ ratings }: RecordingSummary): boolean {
  return (
    hideMachineScore.value &&
    hasRole(CLINICAL_ROLES) &&
    !ratings.some(({ rater }) => rater === currentUser()?.name)
  );
}

/** Return a boolean signal that is saved in `localStorage` under `name`. It is false by default. */
function persistedFlag(name: string): Signal<boolean> {
  const flag = signal(false);
  try {
    flag.value = localStorage.getItem(name) === "true";
    flag.subscribe((value) => localStorage.setItem(name, `${value}`));
  } catch {
    // If storage is blocked, the value lasts until the page is closed.
  }
  return flag;
}
