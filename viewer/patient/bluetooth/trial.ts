import { identifyMoved, type Rate } from "./identification.ts";
import type { SensorLink } from "./link";

/** The patient has this long to hear the request and to come to rest. */
const SETTLE_S = 1.5;
const REST_S = 3;
/** Only the latest movement is judged, so that a late start does not count against the patient. */
const MOVE_WINDOW_S = 10;
/** Dyskinesia can resemble the requested movement for a moment, so no less than this is judged. */
const MIN_MOVE_S = 4;
const JUDGE_EVERY_S = 0.5;
const TIMEOUT_MS = 30_000;

/**
 * Watch sensors while the patient sits still and then moves one limb. The phases follow the
 * readings' times, so that each has its full length of data.
 *
 * @param links - The sensors that may be on that limb.
 * @param onMove - Called when the patient should start to move.
 * @param signal - Ends the trial without a result.
 * @returns The sensor that moved, or undefined if that stayed unclear.
 */
export function runTrial(
  links: readonly SensorLink[],
  onMove: () => void,
  signal: AbortSignal,
): Promise<SensorLink | undefined> {
  const listeners = new AbortController();
  const rates = links.map((): Rate[] => []);
  let restStartS: number | undefined;
  let judgeAtS: number | undefined;
  let timer: ReturnType<typeof setTimeout>;

  function judge(nowS: number): SensorLink | undefined {
    restStartS ??= nowS + SETTLE_S;
    const [fromS, moveStartS] = [restStartS, restStartS + REST_S];
    if (nowS < (judgeAtS ?? moveStartS)) return undefined;
    if (judgeAtS === undefined) {
      judgeAtS = nowS + MIN_MOVE_S;
      onMove();
      return undefined;
    }
    judgeAtS = nowS + JUDGE_EVERY_S;
    const trials = rates.map((all) => ({
      rest: all.filter(({ timeS }) => timeS >= fromS && timeS < moveStartS),
      move: all.filter(({ timeS }) => timeS >= Math.max(moveStartS, nowS - MOVE_WINDOW_S)),
    }));
    return links[identifyMoved(trials) ?? -1];
  }

  return new Promise<SensorLink | undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), TIMEOUT_MS);
    signal.addEventListener("abort", () => resolve(undefined), { signal: listeners.signal });
    for (const [index, link] of links.entries()) {
      link.onReading((reading) => {
        rates[index]?.push(reading);
        const moved = judge(reading.timeS);
        if (moved) resolve(moved);
      }, listeners.signal);
    }
  }).finally(() => {
    clearTimeout(timer);
    listeners.abort();
  });
}
