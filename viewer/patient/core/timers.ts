/** Return a promise that resolves after the given time, or as soon as `signal` aborts. */
export function sleep(durationMs: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    function wake() {
      signal?.removeEventListener("abort", wake);
      resolve();
    }
    setTimeout(wake, durationMs);
    signal?.addEventListener("abort", wake);
    if (signal?.aborted) wake();
  });
}

/**
 * Return a signal that aborts a request after the given time. On a weak connection a request can
 * hang for minutes.
 */
export function timeoutSignal(durationMs: number): AbortSignal {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), durationMs);
  return controller.signal;
}
