/**
 * Records a task, reads the motion sensors, and gives the cues. Start reading here: this module
 * writes a source's samples to the phone's database, from where they are streamed to the server.
 *
 * @packageDocumentation
 */

import { withLocalOffset } from "../../api/time";
import { sleep } from "../core/timers";
import { deliver, flush, withRecordingLock } from "../outbox/outbox";
import { addBatch, endRecording } from "../outbox/recordings";
import type { PendingRecording, Profile } from "../store/database";

const BATCH_S = 0.045;
/** Bounds a batch even if its sensor's clock stands still. The protocol allows 4,096 samples. */
const MAX_BATCH_SAMPLES = 256;
const RECONNECT_DELAY_MS = 2000;

/**
 * Why a recording stopped. `still`: the phone never moved. `locked`: the page was hidden. `gaps`:
 * the source stopped delivering. `storage`: a write to the database failed.
 */
export type StopReason = "complete" | "still" | "locked" | "gaps" | "storage";
/** What a recording is of. */
export type RecordingMetadata = Pick<
  PendingRecording,
  "patient" | "visit" | "step" | "placements" | "isStanding" | "asksSupport"
>;

/** What the recorder needs of a sample. `sensor` is its index in `placements`, and 0 by default. */
interface TimedSample {
  timeS: number;
  sensor?: number;
}

/**
 * Where the samples of one recording come from: the phone's sensors, body-worn sensors or the hand
 * tracker. Samples of different sensors share a clock, but need not arrive in the order of time.
 */
export interface Source<Sample extends TimedSample> {
  /** Pass each sample to `onSample` until `signal` aborts, and call `end` if the samples cease. */
  listen(
    onSample: (sample: Sample) => void,
    end: (reason: StopReason) => void,
    signal: AbortSignal,
  ): void;
  /** Encode samples of one sensor as a batch. */
  pack(batchNumber: number, samples: readonly Sample[]): ArrayBuffer;
  /** Return why the recording should stop after this sample, whose time counts from the first. */
  stopReasonAfter(sample: Sample): StopReason | undefined;
}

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
 * @param metadata - The patient, visit, step and sensor placements.
 * @param source - The source of the samples, which also decides when to stop.
 * @param patientProfile - The profile whose token is used for sending.
 * @returns A promise that resolves when recording stops, without waiting for the server.
 */
export function record<Sample extends TimedSample>(
  metadata: RecordingMetadata,
  source: Source<Sample>,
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
      const stopReason = await capture(recording, source, () => {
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

async function capture<Sample extends TimedSample>(
  recording: PendingRecording,
  source: Source<Sample>,
  onFirstBatch: () => void,
): Promise<StopReason> {
  const listeners = new AbortController();
  const { signal } = listeners;
  const pendingBySensor = new Map<number, Sample[]>();
  let batchCount = 0;
  // Writes are chained, so that none follows a failed one and leaves a gap in the batch numbers.
  let writing = Promise.resolve();

  function write(sensor: number, samples: Sample[]): Promise<void> {
    const batchNumber = batchCount++;
    const batch = source.pack(batchNumber, samples);
    pendingBySensor.delete(sensor);
    writing = writing.then(() => addBatch(recording, batchNumber, batch));
    return batchNumber === 0 ? writing.then(onFirstBatch) : writing;
  }

  let stopReason = await new Promise<StopReason>((resolve) => {
    function end(reason: StopReason) {
      listeners.abort();
      resolve(reason);
    }
    let originS: number | undefined;
    function onSample(raw: Sample) {
      originS ??= raw.timeS; // Raw timestamps would reveal how long the page has been open.
      const sample = { ...raw, timeS: raw.timeS - originS };
      const { sensor = 0 } = sample;
      const pending = [...(pendingBySensor.get(sensor) ?? []), sample];
      pendingBySensor.set(sensor, pending);
      const spanS = Math.abs(sample.timeS - (pending[0]?.timeS ?? 0));
      if (spanS >= BATCH_S || pending.length >= MAX_BATCH_SAMPLES) {
        write(sensor, pending).catch(() => end("storage"));
      }
      const reason = source.stopReasonAfter(sample);
      if (reason) end(reason);
    }
    source.listen(onSample, end, signal);
    document.addEventListener("visibilitychange", () => end("locked"), { signal });
    if (document.hidden) end("locked");
  });

  try {
    for (const [sensor, samples] of pendingBySensor) await write(sensor, samples);
    await writing;
  } catch {
    stopReason = "storage";
  }
  const interrupted = stopReason !== "complete" && stopReason !== "still";
  return endRecording(recording.id, interrupted).then(
    () => stopReason,
    () => "storage",
  );
}
