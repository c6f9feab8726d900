// Takes on the phone. Whatever is sent is read from here, live or days later.
import { batchesOf, database, type Take, update } from "../store/database";

/** Fires an event named after a take whenever it has grown or ended. */
export const growth = new EventTarget();

export async function addBatch(take: Take, number: number, batch: ArrayBuffer): Promise<void> {
  const writing = (await database()).transaction(["takes", "batches"], "readwrite");
  await Promise.all([
    number === 0 && writing.objectStore("takes").put(take),
    writing.objectStore("batches").put(batch, [take.id, number]),
    writing.done,
  ]);
  growth.dispatchEvent(new Event(take.id));
}

export async function endTake(id: string, interrupted: boolean): Promise<void> {
  await update("takes", id, (take) => ({ end: { interrupted }, ...take }));
  growth.dispatchEvent(new Event(id));
}

/** In one transaction, so that an end never comes without all batches before it. */
export async function readTake(id: string, fromBatch: number) {
  const reading = (await database()).transaction(["takes", "batches"]);
  const [take, batches] = await Promise.all([
    reading.objectStore("takes").get(id),
    reading.objectStore("batches").getAll(batchesOf(id, fromBatch)),
  ]);
  return { end: take?.end, batches };
}

export async function forgetTake(id: string): Promise<void> {
  const writing = (await database()).transaction(["takes", "batches"], "readwrite");
  await Promise.all([
    writing.objectStore("takes").delete(id),
    writing.objectStore("batches").delete(batchesOf(id)),
    writing.done,
  ]);
}
