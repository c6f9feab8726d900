/** Keeps the screen on until the result is called. Hiding the page loses the lock, so it is renewed. */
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

/** Call it in a tap. A grip on the screen's edge can look like the gesture for "back". */
export function catchBackGesture(): () => void {
  function stay() {
    if (!history.state) history.pushState("recording", "");
  }
  stay();
  addEventListener("popstate", stay);
  return () => removeEventListener("popstate", stay);
}
