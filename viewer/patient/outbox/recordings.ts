// Recordings that are stored on the phone. Everything that is sent is read from here, whether live
// or days later.
import { batchKeyRange, database, type PendingRecording, updateRecord } from "../store/database";

/** After this long, a patient is no longer asked what help they used. */
const SUPPORT_QUESTION_MS = 3_600_000;

/**
 * Fires an event whenever a recording gains a batch or ends. The event's type is the recording's
 * id.
 */
export const recordingChanges = new EventTarget();

/** Store an encoded batch. Batch 0 also creates the recording's entry. */
export async function addBatch(
  recording: PendingRecording,
  batchNumber: number,
  batch: ArrayBuffer,
): Promise<void> {
  const transaction = (await database()).transaction(["takes", "batches"], "readwrite");
  await Promise.all([
    batchNumber === 0 && transaction.objectStore("takes").put(recording),
    transaction.objectStore("batches").put(batch, [recording.id, batchNumber]),
    transaction.done,
  ]);
  recordingChanges.dispatchEvent(new Event(recording.id));
}

/** Mark a recording as ended. One that has already ended keeps its first `interrupted` value. */
export async function endRecording(id: string, interrupted: boolean): Promise<void> {
  await updateRecord("takes", id, (recording) => ({ end: { interrupted }, ...recording }));
  recordingChanges.dispatchEvent(new Event(id));
}

/**
 * Return a recording's batches from `fromBatch` on, and its end if it has one. Both are read in one
 * transaction, so the end is never returned without all batches before it.
 */
export async function readRecording(id: string, fromBatch: number) {
  const transaction = (await database()).transaction(["takes", "batches"]);
  const [recording, batches] = await Promise.all([
    transaction.objectStore("takes").get(id),
    transaction.objectStore("batches").getAll(batchKeyRange(id, fromBatch)),
  ]);
  return { end: recording?.end, batches };
}

/** Return whether the patient may still say what help they used in a recording. */
export function awaitsSupport({ asksSupport, end, recordedAt }: PendingRecording): boolean {
  const isRecent = Date.now() - Date.parse(recordedAt) < SUPPORT_QUESTION_MS;
  return !!asksSupport && end?.interrupted === false && isRecent;
}

/** Return the id of a visit's recording of `task` that awaits that answer, if there is one. */
export async function recordingAwaitingSupport(visit: string, task: string) {
  const stored = await (await database()).getAll("takes");
  return stored.find(
    (each) => each.visit === visit && each.step.task === task && awaitsSupport(each),
  )?.id;
}

/** Delete a recording and its batches from the phone. */
export async function deleteRecording(id: string): Promise<void> {
  const transaction = (await database()).transaction(["takes", "batches"], "readwrite");
  await Promise.all([
    transaction.objectStore("takes").delete(id),
    transaction.objectStore("batches").delete(batchKeyRange(id)),
    transaction.done,
  ]);
}
