import { isAppleHomeScreenApp } from "../core/platform";

let lock: Promise<WakeLockSentinel | undefined> = Promise.resolve(undefined);

/**
 * Keep the screen on with a wake lock. Hiding the page releases the lock, so it is requested again
 * on return.
 *
 * @returns A function that releases the lock.
 */
export function keepAwake(): () => void {
  requestWakeLock();
  document.addEventListener("visibilitychange", requestWakeLock);
  return () => {
    document.removeEventListener("visibilitychange", requestWakeLock);
    void lock.then((held) => held?.release());
  };
}

/**
 * Request the lock of {@link keepAwake} anew. Call it from a tap handler too, because Safari grants
 * a page's first lock only shortly after a user gesture.
 */
export function requestWakeLock(): void {
  if (document.hidden) return;
  const request = navigator.wakeLock?.request("screen").catch(() => undefined);
  lock = Promise.all([lock, request]).then(([previous, granted]) => {
    if (granted) void previous?.release();
    return granted ?? previous;
  });
}

/** Return whether a wake lock is held that keeps the screen on. */
export async function screenStaysOn(): Promise<boolean> {
  const held = await lock;
  return held !== undefined && !held.released && !ignoresWakeLock();
}

/**
 * Return whether this is a home screen app before iOS 18.4, where a granted lock has no effect
 * (WebKit bug 254545). Only the version reveals that. An unknown version counts as an old one.
 */
function ignoresWakeLock(): boolean {
  const [, major = 0, minor = 0] =
    /(?:iPhone OS |CPU OS |Version\/)(\d+)[._](\d+)/.exec(navigator.userAgent) ?? [];
  return isAppleHomeScreenApp() && 100 * Number(major) + Number(minor) < 1804;
}

/**
 * Stop the back gesture from leaving the page, because a grip on the screen's edge can trigger it.
 * Call it from a tap handler.
 *
 * @returns A function that ends the blocking.
 */
export function blockBackGesture(): () => void {
  function pushGuardEntry() {
    if (!history.state) history.pushState("recording", "");
  }
  pushGuardEntry();
  addEventListener("popstate", pushGuardEntry);
  return () => removeEventListener("popstate", pushGuardEntry);
}
