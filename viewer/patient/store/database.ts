/**
 * The phone's persistent storage. Start reading here, at the IndexedDB schema; `preferences.ts`
 * wraps `localStorage`.
 *
 * The database may hold the only copy of a recording. Any change to a store's name or a record's
 * shape, other than a new optional field, therefore needs a higher `VERSION` and a migration in
 * `upgrade`.
 *
 * @packageDocumentation
 */

import {
  type DBSchema,
  type IDBPDatabase,
  type IDBPObjectStore,
  openDB,
  type StoreNames,
} from "idb";
import type {
  DeviceFindings,
  Home,
  PackedAnimation,
  Placement,
  Step,
  Support,
  VisitReport,
} from "../../api/schema";

const VERSION = 2;

/**
 * A patient's token and the last copy of their plan. There is one for each patient who has used
 * this phone.
 */
export interface Profile {
  token: string;
  home: Home;
  revoked: boolean;
  /** An answer on research consent that has not been sent to the server yet. */
  unsentResearch?: boolean;
  /** An answer about the camera that has not been sent to the server yet. */
  unsentCamera?: boolean;
  /** The latest device check, if it has not been sent to the server yet. */
  unsentCheck?: UnsentCheck;
}

/** The result of a device check. Its id is random, so that a repeated report counts once. */
export interface UnsentCheck {
  id: string;
  findings: DeviceFindings;
}

/**
 * One pass through the plan's tasks, with the patient's answers. `unsent` is true until the server
 * has the latest report.
 */
export interface Visit {
  id: string;
  patient: string;
  report: VisitReport;
  /**
   * The plan's steps as they were when the visit started. `stepsDone` counts those completed or
   * skipped.
   */
  steps: Step[];
  stepsDone: number;
  unsent: boolean;
}

/**
 * A recording that the server has not completely received. It is kept in the `takes` store, and has
 * no `end` while it is being recorded.
 */
export interface PendingRecording {
  id: string;
  patient: string;
  visit: string;
  step: Step;
  /** The placement of each sensor, in the order of the sensor indices in the batches. */
  placements: Placement[];
  recordedAt: string;
  end?: { interrupted: boolean; support?: Support };
  /** True for a standing task, whose recording has no side. */
  isStanding?: boolean;
  /** True for a standing task until the patient has been asked what help they used. */
  asksSupport?: boolean;
  /** True if the server has the samples, and the recording is kept only for that answer. */
  isOnServer?: boolean;
}

interface Schema extends DBSchema {
  profiles: { key: string; value: Profile };
  visits: { key: string; value: Visit };
  takes: { key: string; value: PendingRecording };
  batches: { key: [recordingId: string, batchNumber: number]; value: ArrayBuffer };
  demonstrations: { key: [task: string, side: string]; value: PackedAnimation };
}

let opening: Promise<IDBPDatabase<Schema>> | undefined;

/**
 * Return the connection to the database, opening it if necessary.
 *
 * @throws DOMException if the browser denies storage.
 */
export async function database(): Promise<IDBPDatabase<Schema>> {
  opening ??= openDB<Schema>("kinetar", VERSION, {
    upgrade(db, oldVersion, _, transaction) {
      if (oldVersion < 1) {
        db.createObjectStore("profiles", { keyPath: "home.patient" });
        db.createObjectStore("visits", { keyPath: "id" });
        db.createObjectStore("takes", { keyPath: "id" });
        db.createObjectStore("batches");
        db.createObjectStore("demonstrations");
      }
      if (oldVersion < 2) void listPlacements(transaction.objectStore("takes"));
    },
    // Close the connection when a newer page in another tab needs to upgrade, or when Safari drops
    // it for being idle. The next call reopens it.
    blocking: () => void close(),
    terminated: () => void close(),
  });
  return opening;
}

/** Migrate the recordings of version 1, which have one `placement`, to a list of `placements`. */
async function listPlacements(
  takes: IDBPObjectStore<Schema, StoreNames<Schema>[], "takes", "versionchange">,
): Promise<void> {
  for (const stored of await takes.getAll()) {
    const { placement, ...recording } = stored as PendingRecording & { placement: Placement };
    await takes.put({ ...recording, placements: [placement] });
  }
}

async function close(): Promise<void> {
  const closing = opening;
  opening = undefined;
  (await closing)?.close();
}

/** Return the key range of a recording's batches, from `fromBatch` on. */
export function batchKeyRange(recordingId: string, fromBatch = 0): IDBKeyRange {
  return IDBKeyRange.bound([recordingId, fromBatch], [recordingId, Infinity]);
}

/**
 * Read, change and write a record in one transaction, so that no concurrent change is overwritten.
 * A missing record is left missing.
 *
 * @param name - The object store.
 * @param key - The record's key.
 * @param change - Returns the new record, given the stored one.
 */
export async function updateRecord<Name extends "profiles" | "visits" | "takes">(
  name: Name,
  key: string,
  change: (value: Schema[Name]["value"]) => Schema[Name]["value"],
): Promise<void> {
  const { store, done } = (await database()).transaction(name, "readwrite", {
    durability: "strict",
  });
  const value = await store.get(key);
  await Promise.all([value && store.put(change(value)), done]);
}
