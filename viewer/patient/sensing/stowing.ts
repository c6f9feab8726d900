import type { Reading } from "./motion";
import type { Source } from "./recorder";
import { RestTimer } from "./rest-timer.ts";

/** A slow hand may pause on its way to the pocket, so an early rest does not count. */
const MIN_STOWING_S = 12;
const MIN_REST_S = 4;
const TIMEOUT_MS = 90_000;

/**
 * Wait until the patient has put the phone away, and the lead sensor has come to rest.
 *
 * @param source - The sensors. Their readings are not stored.
 * @param mustMove - Whether the lead sensor is the phone, which cannot reach a pocket without moving.
 * @param signal - Ends the wait.
 * @returns False if the wait ended without rest.
 */
export function waitUntilStowed(
  source: Source<Reading>,
  mustMove: boolean,
  signal: AbortSignal,
): Promise<boolean> {
  const listeners = new AbortController();
  const timer = new RestTimer();
  return new Promise<boolean>((resolve) => {
    const giveUp = () => resolve(false);
    function onReading(reading: Reading) {
      if (reading.sensor) return;
      timer.add(reading);
      const isResting = timer.restS >= MIN_REST_S && (timer.hasMoved || !mustMove);
      if (isResting && timer.elapsedS >= MIN_STOWING_S) resolve(true);
    }
    source.listen(onReading, giveUp, listeners.signal);
    setTimeout(giveUp, TIMEOUT_MS);
    signal.addEventListener("abort", giveUp);
    if (signal.aborted) giveUp();
  }).finally(() => listeners.abort());
}
