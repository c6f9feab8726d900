// A trembling finger taps several times, and a repeat could hit a button of the next screen. Taps
// are therefore ignored until none has come for this long.
import { signal } from "@preact/signals";

const DEBOUNCE_MS = 700;
/**
 * Repeated taps extend a block only up to this long, so that someone who keeps tapping is not
 * locked out.
 */
const MAX_BLOCK_MS = 3000;

/** True while taps are being ignored. */
export const ignoringTaps = signal(false);

let timer: ReturnType<typeof setTimeout> | undefined;
let blockedUntilMs = 0;
let deadlineMs = 0;

/** Ignore taps for the given time from now. */
export function ignoreTaps(durationMs = DEBOUNCE_MS): void {
  deadlineMs = performance.now() + Math.max(durationMs, MAX_BLOCK_MS);
  extendBlock(durationMs);
}

/** Register a tap, and return whether it counts. An ignored tap restarts the debounce time. */
export function acceptTap(): boolean {
  if (ignoringTaps.value) {
    extendBlock(DEBOUNCE_MS);
    return false;
  }
  ignoreTaps();
  return true;
}

function extendBlock(durationMs: number): void {
  const nowMs = performance.now();
  blockedUntilMs = Math.min(Math.max(blockedUntilMs, nowMs + durationMs), deadlineMs);
  ignoringTaps.value = true;
  clearTimeout(timer);
  timer = setTimeout(() => {
    ignoringTaps.value = false;
  }, blockedUntilMs - nowMs);
}
