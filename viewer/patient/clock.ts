export function sleep(durationMs: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, durationMs));
}

/** A signal for a request, since a weak connection can hang for minutes. */
export function giveUpAfter(durationMs: number): AbortSignal {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), durationMs);
  return controller.signal;
}
