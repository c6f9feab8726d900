import { type Signal, signal } from "@preact/signals";

/** Return a boolean signal that is saved in `localStorage` under `name`. It is false by default. */
export function persistedFlag(name: string): Signal<boolean> {
  const flag = signal(false);
  try {
    flag.value = localStorage.getItem(name) === "true";
    flag.subscribe((value) => localStorage.setItem(name, `${value}`));
  } catch {
    // If storage is blocked, the value lasts until the page is closed.
  }
  return flag;
}
