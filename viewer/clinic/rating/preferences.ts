import { type Signal, signal } from "@preact/signals";
import type { RecordingSummary } from "../../api/schema";
import { CLINIC, may, me } from "../session/roles";

export const hideMachine = remembered("hide-machine");
export const goOnAtOnce = remembered("go-on-at-once");

/** The machine's score, its evidence and others' ratings wait for the user's own, if they wish. */
export function isMachineHidden({ ratings }: RecordingSummary): boolean {
  return hideMachine.value && may(CLINIC) && !ratings.some(({ rater }) => rater === me()?.name);
}

function remembered(name: string): Signal<boolean> {
  const choice = signal(false);
  try {
    choice.value = localStorage.getItem(name) === "true";
    choice.subscribe((value) => localStorage.setItem(name, `${value}`));
  } catch {
    // Where storage is forbidden, the choice lasts as long as the page.
  }
  return choice;
}
