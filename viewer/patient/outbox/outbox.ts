/**
 * The outbox sends everything that is stored on the phone to the server, retries until that
 * succeeds, and then deletes the recordings. Start reading here; `sender.ts` speaks the streaming
 * protocol.
 *
 * @packageDocumentation
 */

import { signal } from "@preact/signals";
import { api, hasCode, unwrap } from "../../api/client";
import type { Assessment, DeviceFindings, Support } from "../../api/schema";
import { profile, reloadProfile } from "../core/profile";
import { authOptions } from "../core/requests";
import {
  database,
  type PendingRecording,
  type Profile,
  type UnsentCheck,
  updateRecord,
  type Visit,
} from "../store/database";
import { awaitsSupport, deleteRecording, endRecording } from "./recordings";
import { sendRecording } from "./sender";

const MIN_BACKOFF_MS = 2000;
const MAX_BACKOFF_MS = 30_000;

/** True while some data of the current patient exists only on this phone. */
export const hasUnsentData = signal(false);
/**
 * The assessments of the recordings delivered since the page opened, by recording id. The value is
 * null if the analysis failed.
 */
export const delivered = signal<ReadonlyMap<string, Assessment | null>>(new Map());

let sendQueue = Promise.resolve();
let retryTimer: ReturnType<typeof setTimeout> | undefined;
let backoffMs = MIN_BACKOFF_MS;

/**
 * Start sending all unsent data in the background. Call it after every write to the database. It
 * resolves as soon as `hasUnsentData` is up to date.
 */
export async function flush(): Promise<void> {
  await updateHasUnsentData();
  sendQueue = sendQueue.then(sendAll).catch(reportError);
}

/**
 * Run `work` while holding a Web Lock on a recording, so that neither another tab nor the outbox
 * sends it meanwhile. If the lock is already held, `work` is skipped.
 */
export async function withRecordingLock(
  recordingId: string,
  work: () => Promise<void>,
): Promise<void> {
  await navigator.locks.request(recordingId, { ifAvailable: true }, (lock) => lock && work());
}

/**
 * Make one attempt to send a recording, and delete it from the phone once the server has it. The
 * caller must hold its lock.
 *
 * A standing task is ended on the server at once, so that it is whole even if the patient never says
 * what help they used. It stays on the phone until they do, and its end is then sent again.
 *
 * @throws `ApiError` if the server is unreachable or refuses the recording.
 */
export async function deliver(recording: PendingRecording, { token }: Profile): Promise<void> {
  const assessment = await sendRecording(recording, token).catch((error) => {
    if (hasCode(error, "analysis-failed")) return null;
    throw error;
  });
  const stored = await (await database()).get("takes", recording.id);
  if (stored && (awaitsSupport(stored) || stored.end?.support !== recording.end?.support)) {
    await updateRecord("takes", recording.id, (latest) => ({ ...latest, isOnServer: true }));
    return updateHasUnsentData();
  }
  await deleteRecording(recording.id);
  await updateHasUnsentData();
  delivered.value = new Map(delivered.value).set(recording.id, assessment);
}

/** Store what help the patient used in a recording, or that they do not say, and send it. */
export async function answerSupport(recordingId: string, support?: Support): Promise<void> {
  await updateRecord("takes", recordingId, (stored) => ({
    ...stored,
    asksSupport: false,
    end: stored.end && { ...stored.end, support },
  }));
  await flush();
}

/**
 * Queue the result of a device check for sending. If the phone cannot store it, which is one of the
 * faults that it reports, send it at once.
 *
 * @returns False if the result could be neither stored nor sent.
 */
export async function reportDeviceCheck(
  findings: DeviceFindings,
  { token, home }: Profile,
): Promise<boolean> {
  const unsentCheck = { id: crypto.randomUUID(), findings };
  try {
    await updateRecord("profiles", home.patient, (stored) => ({ ...stored, unsentCheck }));
    await reloadProfile();
    await flush();
    return true;
  } catch {
    return putCheck(unsentCheck, token).then(
      () => true,
      () => false,
    );
  }
}

async function sendAll(): Promise<void> {
  clearTimeout(retryTimer);
  let failed = false;
  for (const patientProfile of await (await database()).getAll("profiles")) {
    for (const send of patientProfile.revoked ? [] : await pendingRequests(patientProfile)) {
      // An item that the server refuses stays on the phone, and must not block the others.
      const error = await send().then(
        () => undefined,
        (error: unknown) => error,
      );
      failed ||= error !== undefined;
      if (hasCode(error, "unauthorized")) await markRevoked(patientProfile);
      if (hasCode(error, "unauthorized") || hasCode(error, "unreachable")) break;
    }
  }
  await updateHasUnsentData();
  if (failed) retryTimer = setTimeout(flush, backoffMs);
  backoffMs = failed ? Math.min(2 * backoffMs, MAX_BACKOFF_MS) : MIN_BACKOFF_MS;
}

/**
 * Return a function for each unsent item. Answers come before recordings, so that a report of a bad
 * moment never waits for samples.
 */
async function pendingRequests(patientProfile: Profile): Promise<(() => Promise<unknown>)[]> {
  const db = await database();
  const belongsToPatient = ({ patient }: Visit | PendingRecording) =>
    patient === patientProfile.home.patient;
  const visits = (await db.getAll("visits")).filter(
    (visit) => belongsToPatient(visit) && visit.unsent,
  );
  const recordings = (await db.getAll("takes")).filter(
    (each) => belongsToPatient(each) && !(each.isOnServer && awaitsSupport(each)),
  );
  const { unsentCheck, unsentCamera } = patientProfile;
  return [
    ...(patientProfile.unsentResearch === undefined ? [] : [() => sendConsent(patientProfile)]),
    ...(unsentCamera === undefined ? [] : [() => sendCameraAnswer(unsentCamera, patientProfile)]),
    ...(unsentCheck ? [() => sendCheck(unsentCheck, patientProfile)] : []),
    ...visits.map((visit) => () => sendVisit(visit, patientProfile)),
    ...recordings.map(
      (recording) => () =>
        withRecordingLock(recording.id, () => sendStoredRecording(recording, patientProfile)),
    ),
  ];
}

async function sendStoredRecording(
  recording: PendingRecording,
  patientProfile: Profile,
): Promise<void> {
  // Another tab may already have sent and deleted the recording.
  if (!(await (await database()).getKey("takes", recording.id))) return;
  // The lock was free, so a recording without an end belongs to a page that died while recording.
  await endRecording(recording.id, true);
  await deliver(recording, patientProfile);
}

async function sendVisit({ id, report }: Visit, { token }: Profile): Promise<void> {
  const request = { params: { path: { id } }, body: report, ...authOptions(token) };
  await unwrap(api.PUT("/api/v1/me/visits/{id}", request));
  const sent = JSON.stringify(report);
  await updateRecord("visits", id, (stored) => ({
    ...stored,
    unsent: JSON.stringify(stored.report) !== sent,
  }));
}

async function sendConsent({ token, home, unsentResearch }: Profile): Promise<void> {
  const research = unsentResearch === true;
  await unwrap(api.PUT("/api/v1/me/consent", { body: { research }, ...authOptions(token) }));
  await updateRecord("profiles", home.patient, (stored) =>
    stored.unsentResearch === research
      ? { ...stored, home: { ...stored.home, research }, unsentResearch: undefined }
      : stored,
  );
  await reloadProfile();
}

async function sendCameraAnswer(agreed: boolean, { token, home }: Profile): Promise<void> {
  await unwrap(api.PUT("/api/v1/me/camera-agreement", { body: { agreed }, ...authOptions(token) }));
  await updateRecord("profiles", home.patient, (stored) =>
    stored.unsentCamera === agreed
      ? { ...stored, home: { ...stored.home, camera_agreed: agreed }, unsentCamera: undefined }
      : stored,
  );
  await reloadProfile();
}

async function sendCheck(check: UnsentCheck, { token, home }: Profile): Promise<void> {
  await putCheck(check, token);
  await updateRecord("profiles", home.patient, (stored) =>
    stored.unsentCheck?.id === check.id ? { ...stored, unsentCheck: undefined } : stored,
  );
  await reloadProfile();
}

async function putCheck({ id, findings }: UnsentCheck, token: string): Promise<void> {
  const request = { params: { path: { id } }, body: findings, ...authOptions(token) };
  await unwrap(api.PUT("/api/v1/me/device-checks/{id}", request));
}

async function markRevoked({ token, home }: Profile): Promise<void> {
  await updateRecord("profiles", home.patient, (stored) => ({
    ...stored,
    revoked: stored.token === token,
  }));
  await reloadProfile();
}

async function updateHasUnsentData(): Promise<void> {
  hasUnsentData.value =
    profile.value !== undefined && (await pendingRequests(profile.value)).length > 0;
}
