// Gets all that is on the phone to the server, whenever that is possible, and then forgets it.
import { signal } from "@preact/signals";
import { api, hasCode, unwrap } from "../../api/client";
import type { Assessment } from "../../api/schema";
import { profile, reloadProfile } from "../profile";
import { database, type Profile, type Take, update, type Visit } from "../store/database";
import { signedWith } from "./requests";
import { sendTake } from "./sender";
import { endTake, forgetTake } from "./takes";

const SHORTEST_PAUSE_MS = 2000;
const LONGEST_PAUSE_MS = 30_000;

/** Whether something of the present patient's is only on this phone. */
export const unsent = signal(false);
/** The takes that have arrived since the page opened. Null for one that could not be analysed. */
export const delivered = signal<ReadonlyMap<string, Assessment | null>>(new Map());

let round = Promise.resolve();
let retry: ReturnType<typeof setTimeout> | undefined;
let pauseMs = SHORTEST_PAUSE_MS;

/** Call it after every write. It resolves once `unsent` is right, and sends in the background. */
export async function flush(): Promise<void> {
  await takeStock();
  round = round.then(sendAll).catch(reportError);
}

/** Keeps other tabs, and the outbox, off a take while `work` records or sends it. */
export async function holding(takeId: string, work: () => Promise<void>): Promise<void> {
  await navigator.locks.request(takeId, { ifAvailable: true }, (lock) => lock && work());
}

/** One try, for the holder of the take. */
export async function deliver(take: Take, { token }: Profile): Promise<void> {
  const assessment = await sendTake(take, token).catch((error) => {
    if (hasCode(error, "analysis-failed")) return null;
    throw error;
  });
  await forgetTake(take.id);
  await takeStock();
  delivered.value = new Map(delivered.value).set(take.id, assessment);
}

async function sendAll(): Promise<void> {
  clearTimeout(retry);
  let failed = false;
  for (const owner of await (await database()).getAll("profiles")) {
    for (const send of owner.revoked ? [] : await errands(owner)) {
      // One that the server refuses stays on the phone, and must not hold up the others.
      const error = await send().then(
        () => undefined,
        (error: unknown) => error,
      );
      failed ||= error !== undefined;
      if (hasCode(error, "unauthorized")) await markRevoked(owner);
      if (hasCode(error, "unauthorized") || hasCode(error, "unreachable")) break;
    }
  }
  await takeStock();
  if (failed) retry = setTimeout(flush, pauseMs);
  pauseMs = failed ? Math.min(2 * pauseMs, LONGEST_PAUSE_MS) : SHORTEST_PAUSE_MS;
}

/** Answers come first, so that a bad moment never waits behind samples. */
async function errands(owner: Profile): Promise<(() => Promise<unknown>)[]> {
  const db = await database();
  const isOwn = ({ patient }: Visit | Take) => patient === owner.home.patient;
  const visits = (await db.getAll("visits")).filter((visit) => isOwn(visit) && visit.unsent);
  const takes = (await db.getAll("takes")).filter(isOwn);
  return [
    ...(owner.unsentResearch === undefined ? [] : [() => sendConsent(owner)]),
    ...visits.map((visit) => () => sendVisit(visit, owner)),
    ...takes.map((take) => () => holding(take.id, () => sendLeftOver(take, owner))),
  ];
}

async function sendLeftOver(take: Take, owner: Profile): Promise<void> {
  if (!(await (await database()).getKey("takes", take.id))) return; // Another tab was quicker.
  // Nobody holds it, so if it has no end, its page died while recording.
  await endTake(take.id, true);
  await deliver(take, owner);
}

async function sendVisit({ id, report }: Visit, { token }: Profile): Promise<void> {
  const request = { params: { path: { id } }, body: report, ...signedWith(token) };
  await unwrap(api.PUT("/api/v1/me/visits/{id}", request));
  const sent = JSON.stringify(report);
  await update("visits", id, (now) => ({ ...now, unsent: JSON.stringify(now.report) !== sent }));
}

async function sendConsent({ token, home, unsentResearch }: Profile): Promise<void> {
  const research = unsentResearch === true;
  await unwrap(api.PUT("/api/v1/me/consent", { body: { research }, ...signedWith(token) }));
  await update("profiles", home.patient, (now) =>
    now.unsentResearch === research
      ? { ...now, home: { ...now.home, research }, unsentResearch: undefined }
      : now,
  );
  await reloadProfile();
}

async function markRevoked({ token, home }: Profile): Promise<void> {
  await update("profiles", home.patient, (now) => ({ ...now, revoked: now.token === token }));
  await reloadProfile();
}

async function takeStock(): Promise<void> {
  unsent.value = profile.value !== undefined && (await errands(profile.value)).length > 0;
}
