/**
 * What every part of the patient's page needs: the profile, the translations, request options and
 * timers. Start reading here. This module finds out whose link was opened and what the clinic has
 * planned for them.
 *
 * @packageDocumentation
 */

import { signal } from "@preact/signals";
import { api, hasCode, unwrap } from "../../api/client";
import type { CameraUse, Home, PackedAnimation, PhoneUse, Step, Wording } from "../../api/schema";
import { database, type Profile, updateRecord } from "../store/database";
import { loadPreference, savePreference } from "../store/preferences";
import { isAppleHomeScreenApp } from "./platform";
import { authOptions } from "./requests";
import { language, type Translations, text } from "./text";

/** A problem that has an error screen of its own. */
export type ProblemCode = keyof Translations["problems"];

/** The profile of the patient whose link was opened, once it has loaded. */
export const profile = signal<Profile>();
/** The problem that stops the page from working, if there is one. */
export const blockingProblem = signal<ProblemCode>();

/**
 * The token of the patient's link. It stays in the URL, because Safari may erase the page's storage
 * after a week.
 */
export const token = /^#([\w-]+)/.exec(location.hash)?.[1] ?? loadPreference("token");

/**
 * Load the profile at start-up. If the phone has a stored copy, use it and refresh it in the
 * background; otherwise wait for the server. Without a token, set `blockingProblem`.
 */
export async function openProfile(): Promise<void> {
  if (!token) {
    blockingProblem.value = isAppleHomeScreenApp() ? "icon-without-link" : "no-link";
    return;
  }
  await reloadProfile();
  const refreshing = refreshProfile();
  if (!profile.value) await refreshing;
}

/** Read the profile from the phone's database into the `profile` signal. */
export async function reloadProfile(): Promise<void> {
  const stored = await (await database()).getAll("profiles");
  profile.value = stored.find((each) => each.token === token);
}

/**
 * Fetch the profile from the server, store it, and prefetch the demonstrations of its tasks. A
 * failed request sets `blockingProblem` only if there is no stored profile to fall back on.
 */
export async function refreshProfile(): Promise<void> {
  if (!token) return;
  const before = profile.value;
  let home: Home;
  try {
    home = await unwrap(api.GET("/api/v1/me", authOptions(token)));
  } catch (error) {
    const revoked = hasCode(error, "unauthorized");
    if (!profile.value) blockingProblem.value = revoked ? "revoked" : "unreachable";
    else if (revoked) await updateProfile({ revoked });
    return;
  }
  const { store, done } = (await database()).transaction("profiles", "readwrite");
  const stored = await store.get(home.patient);
  // The reply may predate a consent answer that was just given, so keep the stored answer if the
  // reply has none.
  home.research ??= stored?.home.research ?? null;
  // Likewise, a reply must not undo an answer about the camera that was sent while it was under way.
  if (before && stored && before.home.camera_agreed !== stored.home.camera_agreed)
    home.camera_agreed = stored.home.camera_agreed;
  await Promise.all([store.put({ ...stored, token, home, revoked: false }), done]);
  savePreference("token", token);
  await reloadProfile();
  blockingProblem.value = undefined;
  for (const step of home.plan.steps) void loadDemonstration(step);
}

/** Store the patient's answer on research consent, for the outbox to send. */
export async function saveResearchConsent(agreed: boolean): Promise<void> {
  await updateProfile({ unsentResearch: agreed });
}

/**
 * Return the patient's latest answer on research consent, sent or not, or null if there is none.
 */
export function researchConsent({ unsentResearch, home }: Profile): boolean | null {
  return unsentResearch ?? home.research;
}

/** Store whether the patient agrees to the camera, for the outbox to send. */
export async function saveCameraAgreement(agreed: boolean): Promise<void> {
  await updateProfile({ unsentCamera: agreed });
}

/** Return the patient's latest answer about the camera, sent or not, or null if there is none. */
export function cameraAgreement({ unsentCamera, home }: Profile): boolean | null {
  // A profile that an earlier release stored lacks the field.
  return unsentCamera ?? home.camera_agreed ?? null;
}

/** Return the message that explains why data has not been sent yet. */
export function unsentMessage(): string {
  return profile.value?.revoked ? text.value.sent.refused : text.value.sent.waiting;
}

/**
 * Return the catalogue's instructions and stop conditions for a step, in the page's language. The
 * result is empty if the catalogue has none for the motion sensors.
 */
export function stepInstructions(step: Step, { tasks }: Home) {
  return worded(tasks.find(({ name }) => name === step.task)?.phone, step);
}

/** Return what {@link stepInstructions} does, for a step with the camera. */
export function cameraInstructions(step: Step, { tasks }: Home) {
  return worded(tasks.find(({ name }) => name === step.task)?.camera, step);
}

/** Return what {@link stepInstructions} does, for a step with body-worn sensors. */
export function wornInstructions(step: Step, { tasks }: Home) {
  return worded(tasks.find(({ name }) => name === step.task)?.worn, step);
}

/** Return whether a step takes the patient out of their chair. */
export function isStanding(step: Step, { tasks }: Home): boolean {
  return tasks.some(({ name, standing }) => name === step.task && standing);
}

function worded<Use extends CameraUse | PhoneUse>(use: Use | null | undefined, step: Step) {
  const wording: Wording | undefined = use?.wording[language.value];
  return use && wording ? { ...use, ...wording, title: wording[step.side] } : undefined;
}

/**
 * Return the animation that demonstrates a step, cached on the phone for offline use. Any failure
 * gives undefined, because the task can be done without it.
 */
export async function loadDemonstration(step: Step): Promise<PackedAnimation | undefined> {
  try {
    const db = await database();
    const stored = await db.get("demonstrations", [step.task, step.side]);
    if (stored || !token) return stored;
    const request = {
      params: { query: step },
      ...authOptions(token),
    };
    const fetched = await unwrap(api.GET("/api/v1/me/demonstration", request));
    await db.put("demonstrations", fetched, [step.task, step.side]);
    return fetched;
  } catch {
    return undefined;
  }
}

async function updateProfile(changes: Partial<Profile>): Promise<void> {
  if (!profile.value) return;
  await updateRecord("profiles", profile.value.home.patient, (stored) => ({
    ...stored,
    ...changes,
  }));
  await reloadProfile();
}
