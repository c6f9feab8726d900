/**
 * Call `onTick` before every paint, with the time since the previous call.
 *
 * @returns A function that stops the ticker.
 */
export function startTicker(onTick: (elapsedS: number) => void): () => void {
  let previousMs = performance.now();
  let request = requestAnimationFrame(function tick() {
    // Request the next frame first, so that `onTick` can cancel it by stopping the ticker.
    request = requestAnimationFrame(tick);
    const nowMs = performance.now();
    onTick((nowMs - previousMs) / 1000);
    previousMs = nowMs;
  });
  return () => cancelAnimationFrame(request);
}
