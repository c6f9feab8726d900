// One take: from the sensors into the phone's store, and from there live to the server.
import type { PhoneUse } from "../../api/schema";
import { withLocalOffset } from "../../api/time";
import { sleep } from "../clock";
import { packBatch } from "../outbox/batch";
import { deliver, flush, holding } from "../outbox/outbox";
import { addBatch, endTake } from "../outbox/takes";
import type { Profile, Take } from "../store/database";
import { onReading, type Reading } from "./motion";
import { StopRule } from "./stop-rule";

const BATCH_S = 0.045;
const STALL_MS = 4000;
const RECONNECT_MS = 2000;

export type Ending = "complete" | "still" | "locked" | "gaps" | "storage";
type Subject = Pick<Take, "patient" | "visit" | "step" | "placement">;

export interface Recorded {
  id: string;
  ending: Ending;
  /** Resolves when the server has the take, or the outbox is left to get it there. */
  firstTry: Promise<unknown>;
}

export function record(subject: Subject, task: PhoneUse, owner: Profile): Promise<Recorded> {
  const take = { ...subject, id: crypto.randomUUID(), recordedAt: withLocalOffset(new Date()) };
  return new Promise((resolve) => {
    const firstTry = holding(take.id, async () => {
      let over = false;
      let streaming: Promise<void> | undefined;
      const ending = await capture(take, new StopRule(task), () => {
        streaming = stream(take, owner, () => over);
      });
      over = true;
      resolve({ id: take.id, ending, firstTry });
      await streaming;
    }).then(flush);
  });
}

/** Tries until it has worked, or has failed with the whole take at hand. */
async function stream(take: Take, owner: Profile, isOver: () => boolean): Promise<void> {
  for (;;) {
    const wasOver = isOver();
    try {
      return await deliver(take, owner);
    } catch {
      if (wasOver) return;
      if (!isOver()) await sleep(RECONNECT_MS);
    }
  }
}

async function capture(take: Take, rule: StopRule, onFirstBatch: () => void): Promise<Ending> {
  const listening = new AbortController();
  const { signal } = listening;
  let pending: Reading[] = [];
  let batches = 0;
  // One after another: after a failed write, none may follow and leave a hole in the numbers.
  let writing = Promise.resolve();

  function write(): Promise<void> {
    if (pending.length === 0) return writing;
    const number = batches++;
    const batch = packBatch(number, pending);
    pending = [];
    writing = writing.then(() => addBatch(take, number, batch));
    return number === 0 ? writing.then(onFirstBatch) : writing;
  }

  let ending = await new Promise<Ending>((resolve) => {
    function end(how: Ending) {
      listening.abort();
      resolve(how);
    }
    let stall = setTimeout(end, STALL_MS, "gaps");
    let originS: number | undefined;
    onReading((reading) => {
      clearTimeout(stall);
      stall = setTimeout(end, STALL_MS, "gaps");
      originS ??= reading.timeS; // The page's clock would tell how long it has been open.
      const timeS = reading.timeS - originS;
      pending.push({ ...reading, timeS });
      if (timeS - (pending[0]?.timeS ?? 0) >= BATCH_S) write().catch(() => end("storage"));
      if (rule.isOverAfter(reading)) end(rule.lacksMovement ? "still" : "complete");
    }, signal);
    document.addEventListener("visibilitychange", () => end("locked"), { signal });
    if (document.hidden) end("locked");
  });

  try {
    await write();
  } catch {
    ending = "storage";
  }
  const interrupted = ending !== "complete" && ending !== "still";
  return endTake(take.id, interrupted).then(
    () => ending,
    () => "storage",
  );
}
