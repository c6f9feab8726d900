/** Return a promise that resolves after the given time. */
export function sleep(durationMs: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, durationMs));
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
