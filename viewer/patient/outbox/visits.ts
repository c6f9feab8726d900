// Visits that are stored on the phone: creating and saving them, and working out what is due today.
import type { Home, VisitReport } from "../../api/schema";
import { withLocalOffset } from "../../api/time";
import { isStanding } from "../core/profile";
import { database, type Visit } from "../store/database";
import { flush } from "./outbox";

const HOUR_MS = 3_600_000;
/**
 * A visit can be resumed for this long. After that, its answers about medication are out of date.
 */
const RESUMABLE_MS = HOUR_MS;
const RETENTION_MS = 48 * HOUR_MS;

/**
 * Create a visit that starts now and has the plan's steps, but no standing task in a bad moment. It
 * is not saved yet.
 */
export function newVisit(home: Home, badMoment: boolean): Visit {
  const { patient, plan } = home;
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
    steps: plan.steps.filter((step) => !(badMoment && isStanding(step, home))),
    stepsDone: 0,
    unsent: true,
  };
}

/** Store a visit and queue it for sending. */
export async function saveVisit(visit: Visit): Promise<void> {
  await (await database()).put("visits", { ...visit, unsent: true });
  await flush();
}

/** Return whether the patient has reported a bad moment on this phone within the last hour. */
export async function hadBadMomentLately(patient: string): Promise<boolean> {
  const visits = await (await database()).getAll("visits");
  return visits.some(
    ({ report, ...visit }) =>
      visit.patient === patient &&
      report.bad_moment &&
      Date.now() - Date.parse(report.started_at) < HOUR_MS,
  );
}

/** How many visits are planned and done today, and the visit that can be resumed, if any. */
export interface DayProgress {
  planned: number;
  done: number;
  unfinished?: Visit;
}

/**
 * Return today's progress, counting the visits known to the server and those on this phone. Also
 * delete sent visits that are older than two days.
 */
export async function loadDayProgress({
  patient,
  plan,
  recent_visits,
}: Home): Promise<DayProgress> {
  const db = await database();
  const now = new Date();
  const ageMs = ({ report }: Visit) => now.getTime() - Date.parse(report.started_at);
  const visits = (await db.getAll("visits")).filter((visit) => visit.patient === patient);
  for (const visit of visits) {
    if (!visit.unsent && ageMs(visit) > RETENTION_MS) await db.delete("visits", visit.id);
  }

  const finishedOnThisPhone = visits
    .filter(({ report }) => report.finished && !report.bad_moment)
    .map(({ id, report }) => ({ id, started_at: report.started_at }));
  const doneToday = [...recent_visits, ...finishedOnThisPhone]
    .filter(({ started_at }) => new Date(started_at).toDateString() === now.toDateString())
    .map(({ id }) => id);
  const [latest] = visits
    .filter(({ report }) => report.medication)
    .sort((a, b) => ageMs(a) - ageMs(b));
  const isOpen = latest && !latest.report.finished;
  return {
    planned: plan.weekdays.includes(now.getDay() || 7) ? plan.visits_per_day : 0,
    done: new Set(doneToday).size,
    unfinished: isOpen && ageMs(latest) < RESUMABLE_MS ? latest : undefined,
  };
}
