// Visits on the phone: beginning one, noting what happens in it, and what is due today.
import type { Home, VisitReport } from "../api/schema";
import { withLocalOffset } from "../api/time";
import { flush } from "./outbox/outbox";
import { database, type Visit } from "./store/database";

const HOUR_MS = 3_600_000;
/** After that, the answers about medication no longer hold. */
const RESUMABLE_MS = HOUR_MS;
const KEPT_MS = 48 * HOUR_MS;

export function newVisit({ patient, plan }: Home, badMoment: boolean): Visit {
  const report: VisitReport = {
    started_at: withLocalOffset(new Date()),
    bad_moment: badMoment,
    medication: null,
    last_dose: null,
    not_done: [],
    finished: false,
  };
  return {
    id: crypto.randomUUID(),
    patient,
    report,
    steps: plan.steps,
    stepsDone: 0,
    unsent: true,
  };
}

export async function saveVisit(visit: Visit): Promise<void> {
  await (await database()).put("visits", { ...visit, unsent: true });
  await flush();
}

export interface Today {
  planned: number;
  done: number;
  unfinished?: Visit;
}

export async function today({ patient, plan, recent_visits }: Home): Promise<Today> {
  const db = await database();
  const now = new Date();
  const ageMs = ({ report }: Visit) => now.getTime() - Date.parse(report.started_at);
  const own = (await db.getAll("visits")).filter((visit) => visit.patient === patient);
  for (const visit of own) {
    if (!visit.unsent && ageMs(visit) > KEPT_MS) await db.delete("visits", visit.id);
  }

  const finishedHere = own
    .filter(({ report }) => report.finished && !report.bad_moment)
    .map(({ id, report }) => ({ id, started_at: report.started_at }));
  const doneToday = [...recent_visits, ...finishedHere]
    .filter(({ started_at }) => new Date(started_at).toDateString() === now.toDateString())
    .map(({ id }) => id);
  const [latest] = own
    .filter(({ report }) => report.medication)
    .sort((a, b) => ageMs(a) - ageMs(b));
  const isOpen = latest && !latest.report.finished;
  return {
    planned: plan.weekdays.includes(now.getDay() || 7) ? plan.visits_per_day : 0,
    done: new Set(doneToday).size,
    unfinished: isOpen && ageMs(latest) < RESUMABLE_MS ? latest : undefined,
  };
}
