// A trembling finger taps several times, and the next screen's button may lie under it.
import { signal } from "@preact/signals";

const QUIET_MS = 700;
/** So that somebody who keeps tapping gets through in the end. */
const LONGEST_MS = 3000;

export const ignoringTaps = signal(false);

let timer: ReturnType<typeof setTimeout> | undefined;
let untilMs = 0;
let latestMs = 0;

export function ignoreTaps(durationMs = QUIET_MS): void {
  latestMs = performance.now() + Math.max(durationMs, LONGEST_MS);
  extend(durationMs);
}

/** Whether this tap counts. One that does not makes the page wait for quiet again. */
export function acceptTap(): boolean {
  if (ignoringTaps.value) {
    extend(QUIET_MS);
    return false;
  }
  ignoreTaps();
  return true;
}

function extend(durationMs: number): void {
  const nowMs = performance.now();
  untilMs = Math.min(Math.max(untilMs, nowMs + durationMs), latestMs);
  ignoringTaps.value = true;
  clearTimeout(timer);
  timer = setTimeout(() => {
    ignoringTaps.value = false;
  }, untilMs - nowMs);
}
