// What the phone keeps. It may hold the only copy of a recording, so a change of its form needs a
// higher version and a step in `upgrade`.
import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import type { Home, PackedAnimation, Placement, Step, VisitReport } from "../../api/schema";

const VERSION = 1;

/** One for each patient who has used this phone. */
export interface Profile {
  token: string;
  home: Home;
  revoked: boolean;
  /** An answer on research that the server has not heard yet. */
  unsentResearch?: boolean;
}

export interface Visit {
  id: string;
  patient: string;
  report: VisitReport;
  /** The plan as it was at the start, and how many of its steps are behind. */
  steps: Step[];
  stepsDone: number;
  unsent: boolean;
}

/** A recording that the server does not have whole yet. */
export interface Take {
  id: string;
  patient: string;
  visit: string;
  step: Step;
  placement: Placement;
  recordedAt: string;
  end?: { interrupted: boolean };
}

interface Schema extends DBSchema {
  profiles: { key: string; value: Profile };
  visits: { key: string; value: Visit };
  takes: { key: string; value: Take };
  batches: { key: [take: string, number: number]; value: ArrayBuffer };
  demonstrations: { key: [task: string, side: string]; value: PackedAnimation };
}

let opening: Promise<IDBPDatabase<Schema>> | undefined;

export async function database(): Promise<IDBPDatabase<Schema>> {
  opening ??= openDB<Schema>("kinetar", VERSION, {
    upgrade(db) {
      db.createObjectStore("profiles", { keyPath: "home.patient" });
      db.createObjectStore("visits", { keyPath: "id" });
      db.createObjectStore("takes", { keyPath: "id" });
      db.createObjectStore("batches");
      db.createObjectStore("demonstrations");
    },
    // A newer page in another tab must be able to upgrade, and Safari drops idle connections.
    blocking: () => void close(),
    terminated: () => void close(),
  });
  return opening;
}

async function close(): Promise<void> {
  const closing = opening;
  opening = undefined;
  (await closing)?.close();
}

export function batchesOf(take: string, from = 0): IDBKeyRange {
  return IDBKeyRange.bound([take, from], [take, Infinity]);
}

/** Reads, changes and writes in one transaction, so that no other change is overwritten. */
export async function update<Name extends "profiles" | "visits" | "takes">(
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
