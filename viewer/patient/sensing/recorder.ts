/**
 * Records a task with the phone's motion sensors, and gives the cues around it. Start reading here:
 * this module writes samples to the phone's database, from where they are streamed to the server.
 *
 * @packageDocumentation
 */

import type { PhoneUse } from "../../api/schema";
import { withLocalOffset } from "../../api/time";
import { sleep } from "../core/timers";
import { deliver, flush, withRecordingLock } from "../outbox/outbox";
import { addBatch, endRecording } from "../outbox/recordings";
import type { PendingRecording, Profile } from "../store/database";
import { packBatch } from "./batch";
import { onReading, type Reading } from "./motion";
import { StopRule } from "./stop-rule";

const BATCH_S = 0.045;
const SENSOR_TIMEOUT_MS = 4000;
const RECONNECT_DELAY_MS = 2000;

/**
 * Why a recording stopped. `still`: the phone never moved. `locked`: the page was hidden. `gaps`:
 * the sensors stopped delivering. `storage`: a write to the database failed.
 */
export type StopReason = "complete" | "still" | "locked" | "gaps" | "storage";
type RecordingMetadata = Pick<PendingRecording, "patient" | "visit" | "step" | "placement">;

/** A recording that has just stopped. */
export interface RecordingResult {
  id: string;
  stopReason: StopReason;
  /**
   * Resolves when the server has the recording, or when sending has failed and is left to the
   * outbox.
   */
  firstDelivery: Promise<unknown>;
}

/**
 * Record one task, and stream it to the server meanwhile.
 *
 * @param metadata - The patient, visit, step and sensor placement.
 * @param task - The catalogue's conditions for stopping.
 * @param patientProfile - The profile whose token is used for sending.
 * @returns A promise that resolves when recording stops, without waiting for the server.
 */
export function record(
  metadata: RecordingMetadata,
  task: PhoneUse,
  patientProfile: Profile,
): Promise<RecordingResult> {
  const recording = {
    ...metadata,
    id: crypto.randomUUID(),
    recordedAt: withLocalOffset(new Date()),
  };
  return new Promise((resolve) => {
    const firstDelivery = withRecordingLock(recording.id, async () => {
      let over = false;
      let streaming: Promise<void> | undefined;
      const stopReason = await capture(recording, new StopRule(task), () => {
        streaming = stream(recording, patientProfile, () => over);
      });
      over = true;
      resolve({ id: recording.id, stopReason, firstDelivery });
      await streaming;
    }).then(flush);
  });
}

/**
 * Retry sending until it succeeds, or until an attempt fails that began after the recording had
 * ended.
 */
async function stream(
  recording: PendingRecording,
  patientProfile: Profile,
  isOver: () => boolean,
): Promise<void> {
  for (;;) {
    const wasOver = isOver();
    try {
      return await deliver(recording, patientProfile);
    } catch {
      if (wasOver) return;
      if (!isOver()) await sleep(RECONNECT_DELAY_MS);
    }
  }
}

async function capture(
  recording: PendingRecording,
  rule: StopRule,
  onFirstBatch: () => void,
): Promise<StopReason> {
  const listeners = new AbortController();
  const { signal } = listeners;
  let pending: Reading[] = [];
  let batchCount = 0;
  // Writes are chained, so that none follows a failed one and leaves a gap in the batch numbers.
  let writing = Promise.resolve();

  function write(): Promise<void> {
    if (pending.length === 0) return writing;
    const batchNumber = batchCount++;
    const batch = packBatch(batchNumber, pending);
    pending = [];
    writing = writing.then(() => addBatch(recording, batchNumber, batch));
    return batchNumber === 0 ? writing.then(onFirstBatch) : writing;
  }

  let stopReason = await new Promise<StopReason>((resolve) => {
    function end(reason: StopReason) {
      listeners.abort();
      resolve(reason);
    }
    let stallTimer = setTimeout(end, SENSOR_TIMEOUT_MS, "gaps");
    let originS: number | undefined;
    onReading((reading) => {
      clearTimeout(stallTimer);
      stallTimer = setTimeout(end, SENSOR_TIMEOUT_MS, "gaps");
      originS ??= reading.timeS; // Raw timestamps would reveal how long the page has been open.
      const timeS = reading.timeS - originS;
      pending.push({ ...reading, timeS });
      if (timeS - (pending[0]?.timeS ?? 0) >= BATCH_S) write().catch(() => end("storage"));
      if (rule.shouldStopAfter(reading)) end(rule.lacksMovement ? "still" : "complete");
    }, signal);
    document.addEventListener("visibilitychange", () => end("locked"), { signal });
    if (document.hidden) end("locked");
  });

  try {
    await write();
  } catch {
    stopReason = "storage";
  }
  const interrupted = stopReason !== "complete" && stopReason !== "still";
  return endRecording(recording.id, interrupted).then(
    () => stopReason,
    () => "storage",
  );
}
