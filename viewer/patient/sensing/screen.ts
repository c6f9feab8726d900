/**
 * Keep the screen on with a wake lock. Hiding the page releases the lock, so it is requested again
 * on return.
 *
 * @returns A function that releases the lock.
 */
export function keepAwake(): () => void {
  let lock: Promise<WakeLockSentinel | undefined> | undefined;
  function request() {
    if (!document.hidden) lock = navigator.wakeLock?.request("screen").catch(() => undefined);
  }
  request();
  document.addEventListener("visibilitychange", request);
  return () => {
    document.removeEventListener("visibilitychange", request);
    void lock?.then((held) => held?.release());
  };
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
