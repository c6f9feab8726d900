import { signal } from "@preact/signals";
import type { Action, RecordingState } from "../api/schema";

export interface ListFilter {
  patient?: string;
  state?: RecordingState;
  unrated?: "true";
  cursor?: string;
}

export interface PatientFilter {
  search?: string;
  cursor?: string;
  /** The number of a patient who has just been erased. */
  erased?: string;
}

export interface CourseChoice {
  task?: string;
  metric?: string;
  days?: string;
}

export interface WearChoice {
  day?: string;
  /** The moment to replay, in seconds after midnight. */
  at?: string;
}

export interface AuditFilter {
  user?: string;
  patient?: string;
  action?: Action;
  cursor?: string;
}

/** Whose unrated recordings someone is working through. */
export type Queue = "patient" | "all";

/** Every address of the clinic's pages. They are fragments, so the server needs to know none. */
export const links = {
  home: () => "#/",
  patients: (filter: PatientFilter = {}) => `#/patients${search(filter)}`,
  patient: (code: string, choice: CourseChoice = {}) => `#/patients/${code}${search(choice)}`,
  visits: (code: string) => `#/patients/${code}/visits`,
  wear: (code: string, choice: WearChoice = {}) => `#/patients/${code}/wear${search(choice)}`,
  care: (code: string) => `#/patients/${code}/care`,
  report: (code: string, choice: CourseChoice) => `#/patients/${code}/report${search(choice)}`,
  recordings: (filter: ListFilter = {}) => `#/recordings${search(filter)}`,
  replay: (id: string, queue?: Queue) => `#/recordings/${id}${search({ queue })}`,
  live: (id: string) => `#/recordings/${id}/live`,
  compare: (first: string, second: string) => `#/compare/${first}/${second}`,
  upload: (patient?: string, task?: string) => `#/upload${search({ patient, task })}`,
  clips: () => "#/clips",
  clip: (id: string) => `#/clips/${id}`,
  studies: () => "#/studies",
  study: (id: string) => `#/studies/${id}`,
  studyResults: (id: string) => `#/studies/${id}/results`,
  studyVideo: (id: string, recording: string) => `#/studies/${id}/videos/${recording}`,
  scorers: () => "#/scorers",
  scorer: (id: string) => `#/scorers/${id}`,
  users: () => "#/users",
  audit: (filter: AuditFilter = {}) => `#/audit${search(filter)}`,
  account: () => "#/account",
};

export const address = signal(readAddress());

addEventListener("hashchange", () => {
  address.value = readAddress();
});

export function navigate(link: string): void {
  location.hash = link;
}

/** For a filter: Back then leads to the page before, not through each choice. */
export function refine(link: string): void {
  location.replace(link);
}

function readAddress() {
  const [, path = "/", query] = /^#(\/[^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return { path, parameters: Object.fromEntries(new URLSearchParams(query)) };
}

export function search(parameters: object): string {
  const given = Object.entries(parameters).filter(([, value]) => value);
  return given.length ? `?${new URLSearchParams(given)}` : "";
}
