// Whose link this is, and what the clinic has planned for them.
import { signal } from "@preact/signals";
import { api, hasCode, unwrap } from "../api/client";
import type { Home, PackedAnimation, Step, Wording } from "../api/schema";
import { signedWith } from "./outbox/requests";
import { database, type Profile, update } from "./store/database";
import { recall, remember } from "./store/preferences";
import { language, type Text, text } from "./text";

export type Trouble = keyof Text["trouble"];

export const profile = signal<Profile>();
/** Why the page cannot open. */
export const obstacle = signal<Trouble>();

// The token stays in the address, since Safari may erase the page's storage after a week.
const token = /^#([\w-]+)/.exec(location.hash)?.[1] ?? recall("token");

/** Opens from what the phone has kept, if it can, and does not wait for the network then. */
export async function openProfile(): Promise<void> {
  if (!token) {
    obstacle.value = "no-link";
    return;
  }
  await reloadProfile();
  const refreshing = refreshProfile();
  if (!profile.value) await refreshing;
}

export async function reloadProfile(): Promise<void> {
  const kept = await (await database()).getAll("profiles");
  profile.value = kept.find((each) => each.token === token);
}

export async function refreshProfile(): Promise<void> {
  if (!token) return;
  let home: Home;
  try {
    home = await unwrap(api.GET("/api/v1/me", signedWith(token)));
  } catch (error) {
    const revoked = hasCode(error, "unauthorized");
    if (!profile.value) obstacle.value = revoked ? "revoked" : "unreachable";
    else if (revoked) await change({ revoked });
    return;
  }
  const { store, done } = (await database()).transaction("profiles", "readwrite");
  const kept = await store.get(home.patient);
  // This reply may be older than an answer that was just given.
  home.research ??= kept?.home.research ?? null;
  await Promise.all([store.put({ ...kept, token, home, revoked: false }), done]);
  remember("token", token);
  await reloadProfile();
  obstacle.value = undefined;
  for (const step of home.plan.steps) void demonstration(step);
}

export async function answerResearch(agreed: boolean): Promise<void> {
  await change({ unsentResearch: agreed });
}

export function researchAnswer({ unsentResearch, home }: Profile): boolean | null {
  return unsentResearch ?? home.research;
}

/** What to say of something that is only on this phone. */
export function whyUnsent(): string {
  return profile.value?.revoked ? text.value.sent.refused : text.value.sent.waiting;
}

/** What the catalogue says of a step, in the page's language. */
export function guideTo({ task, side }: Step, { tasks }: Home) {
  const use = tasks.find(({ name }) => name === task)?.phone;
  const wording: Wording | undefined = use?.wording[language.value];
  return use && wording && { ...use, ...wording, title: wording[side] };
}

/** Kept on the phone for use without a connection. A task can be done without it. */
export async function demonstration(step: Step): Promise<PackedAnimation | undefined> {
  try {
    const db = await database();
    const kept = await db.get("demonstrations", [step.task, step.side]);
    if (kept || !token) return kept;
    const request = { params: { query: step }, ...signedWith(token) };
    const fetched = await unwrap(api.GET("/api/v1/me/demonstration", request));
    await db.put("demonstrations", fetched, [step.task, step.side]);
    return fetched;
  } catch {
    return undefined;
  }
}

async function change(part: Partial<Profile>): Promise<void> {
  if (!profile.value) return;
  await update("profiles", profile.value.home.patient, (now) => ({ ...now, ...part }));
  await reloadProfile();
}
