/** Calls back before every paint with the time since the last, until the result is called. */
export function startTicker(onTick: (elapsedS: number) => void): () => void {
  let previousMs = performance.now();
  let request = requestAnimationFrame(function tick() {
    // Asked for first, so that `onTick` can stop the ticker.
    request = requestAnimationFrame(tick);
    const nowMs = performance.now();
    onTick((nowMs - previousMs) / 1000);
    previousMs = nowMs;
  });
  return () => cancelAnimationFrame(request);
}
