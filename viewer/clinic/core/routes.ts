import { signal } from "@preact/signals";
import type { Action, RecordingState } from "../../api/schema";

/** The URL parameters of the list of recordings. */
export interface RecordingFilter {
  patient?: string;
  state?: RecordingState;
  unrated?: "true";
  cursor?: string;
}

/** The URL parameters of the list of patients. */
export interface PatientFilter {
  search?: string;
  cursor?: string;
  /** The audit log's number for a patient who has just been erased, to show in a confirmation. */
  erased?: string;
}

/** The URL parameters of a patient's course and its report. */
export interface CourseSelection {
  task?: string;
  metric?: string;
  days?: string;
}

/** The URL parameters of a patient's daily wear. */
export interface WearSelection {
  day?: string;
  /** The time to replay, in seconds after midnight. */
  at?: string;
}

/** The URL parameters of the audit log. */
export interface AuditFilter {
  user?: string;
  patient?: string;
  action?: Action;
  cursor?: string;
}

/** Which unrated recordings the user is working through: one patient's, or all. */
export type RatingQueue = "patient" | "all";

/**
 * Builds the links to the clinic's pages. They are URL fragments, so the server needs no route for
 * them.
 */
export const links = {
  home: () => "#/",
  patients: (filter: PatientFilter = {}) => `#/patients${queryString(filter)}`,
  patient: (code: string, selection: CourseSelection = {}) =>
    `#/patients/${code}${queryString(selection)}`,
  visits: (code: string) => `#/patients/${code}/visits`,
  wear: (code: string, selection: WearSelection = {}) =>
    `#/patients/${code}/wear${queryString(selection)}`,
  care: (code: string) => `#/patients/${code}/care`,
  report: (code: string, selection: CourseSelection) =>
    `#/patients/${code}/report${queryString(selection)}`,
  recordings: (filter: RecordingFilter = {}) => `#/recordings${queryString(filter)}`,
  replay: (id: string, queue?: RatingQueue) => `#/recordings/${id}${queryString({ queue })}`,
  live: (id: string) => `#/recordings/${id}/live`,
  compare: (first: string, second: string) => `#/compare/${first}/${second}`,
  upload: (patient?: string, task?: string) => `#/upload${queryString({ patient, task })}`,
  clips: () => "#/clips",
  clip: (id: string) => `#/clips/${id}`,
  studies: () => "#/studies",
  study: (id: string) => `#/studies/${id}`,
  studyResults: (id: string) => `#/studies/${id}/results`,
  studyVideo: (id: string, recording: string) => `#/studies/${id}/videos/${recording}`,
  scorers: () => "#/scorers",
  scorer: (id: string) => `#/scorers/${id}`,
  users: () => "#/users",
  audit: (filter: AuditFilter = {}) => `#/audit${queryString(filter)}`,
  account: () => "#/account",
};

/** The path and the query parameters of the current URL fragment. */
export const currentRoute = signal(parseRoute());

addEventListener("hashchange", () => {
  currentRoute.value = parseRoute();
});

/** Open a link from {@link links}, adding an entry to the browser's history. */
export function navigate(link: string): void {
  location.hash = link;
}

/**
 * Open a link without adding a history entry. Filters use this, so that Back leads to the previous
 * page instead of undoing each selection.
 */
export function replaceRoute(link: string): void {
  location.replace(link);
}

function parseRoute() {
  const [, path = "/", query] = /^#(\/[^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return { path, parameters: Object.fromEntries(new URLSearchParams(query)) };
}

/**
 * Return a query string with its leading `?`, leaving out empty values. It is empty if all values
 * are.
 */
export function queryString(parameters: object): string {
  const nonEmpty = Object.entries(parameters).filter(([, value]) => value);
  return nonEmpty.length ? `?${new URLSearchParams(nonEmpty)}` : "";
}
