import { signal } from "@preact/signals";
import type { RecordingState } from "../api/schema";

export interface ListFilter {
  patient?: string;
  state?: RecordingState;
  cursor?: string;
}

/** Every address of the clinic's pages. They are fragments, so the server needs to know none. */
export const links = {
  recordings: (filter: ListFilter = {}) => `#/${search(filter)}`,
  patients: () => "#/patients",
  patient: (code: string) => `#/patients/${code}`,
  upload: (patient?: string) => `#/upload${search({ patient })}`,
  replay: (id: string) => `#/recordings/${id}`,
  live: (id: string) => `#/recordings/${id}/live`,
};

export const address = signal(readAddress());

addEventListener("hashchange", () => {
  address.value = readAddress();
});

export function navigate(link: string): void {
  location.hash = link;
}

function readAddress() {
  const [, path = "/", query] = /^#(\/[^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return { path, parameters: Object.fromEntries(new URLSearchParams(query)) };
}

function search(parameters: object): string {
  const given = Object.entries(parameters).filter(([, value]) => value);
  return given.length ? `?${new URLSearchParams(given)}` : "";
}
