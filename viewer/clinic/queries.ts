import { infiniteQueryOptions, QueryClient, queryOptions, useQuery } from "@tanstack/preact-query";
import { api, hasCode, unwrap } from "../api/client";
import type { PatientSummary, RecordingDetail, RecordingSummary, Task } from "../api/schema";
import { unpackClip } from "../motion/clip";
import type { ListFilter } from "./routes";

const PAGE_SIZE = 25;
const VISITS_PER_PAGE = 10;
const LIST_REFRESH_MS = 5000;
const LIVE_REFRESH_MS = 2000;

export const queryClient = new QueryClient({
  defaultOptions: {
    // A browser that thinks itself offline still reaches a server on the same machine.
    queries: {
      networkMode: "always",
      retry: (failures, error) => failures < 1 && hasCode(error, "unreachable"),
    },
    mutations: { networkMode: "always" },
  },
});

export const siteQuery = queryOptions({
  queryKey: ["site"],
  queryFn: () => unwrap(api.GET("/api/v1/site")),
});

export const tasksQuery = queryOptions({
  queryKey: ["tasks"],
  queryFn: async () => (await unwrap(api.GET("/api/v1/tasks"))).items,
  staleTime: Infinity,
});

export function useTask(name: string): Task | undefined {
  return useQuery(tasksQuery).data?.find((task) => task.name === name);
}

export const patientsQuery = queryOptions({
  queryKey: ["patients"],
  async queryFn() {
    const patients: PatientSummary[] = [];
    let cursor: string | null = null;
    do {
      const query: { cursor: string | null; limit: number } = { cursor, limit: 1000 };
      const page = await unwrap(api.GET("/api/v1/patients", { params: { query } }));
      patients.push(...page.items);
      cursor = page.next_cursor;
    } while (cursor);
    return patients;
  },
});

export const recordingsQuery = ({ patient, state, cursor }: ListFilter) => {
  const query = { patient, state, cursor, limit: PAGE_SIZE };
  return queryOptions({
    queryKey: ["recordings", query],
    queryFn: () => unwrap(api.GET("/api/v1/recordings", { params: { query } })),
    refetchInterval: state === "receiving" ? LIVE_REFRESH_MS : LIST_REFRESH_MS,
  });
};

export function isSettled({ state }: RecordingSummary): boolean {
  return state !== "receiving" && state !== "queued";
}

export const recordingQuery = (id: string) =>
  queryOptions({
    queryKey: ["recording", id],
    queryFn: () => unwrap(api.GET("/api/v1/recordings/{id}", { params: { path: { id } } })),
    refetchInterval: ({ state: { data } }) => (data && !isSettled(data) ? LIVE_REFRESH_MS : false),
  });

/** Gives null where the samples allow no animation. */
export const clipQuery = ({ id, assessment }: RecordingDetail) =>
  queryOptions({
    // A sender that returns, or a new method, replaces the animation of the same recording.
    queryKey: ["clip", id, assessment?.samples, assessment?.method_version],
    async queryFn() {
      const reply = api.GET("/api/v1/recordings/{id}/animation", { params: { path: { id } } });
      try {
        return unpackClip(await unwrap(reply));
      } catch (error) {
        if (hasCode(error, "unusable-input")) return null;
        throw error;
      }
    },
    staleTime: Infinity,
  });

export const patientQuery = (code: string) =>
  queryOptions({
    queryKey: ["patient", code],
    queryFn: () => unwrap(api.GET("/api/v1/patients/{code}", { params: { path: { code } } })),
  });

export const visitsQuery = (patient: string) =>
  infiniteQueryOptions({
    queryKey: ["patient", patient, "visits"],
    queryFn({ pageParam: cursor }) {
      const query = { patient, cursor, limit: VISITS_PER_PAGE };
      return unwrap(api.GET("/api/v1/visits", { params: { query } }));
    },
    initialPageParam: null as string | null,
    getNextPageParam: ({ next_cursor }) => next_cursor,
    refetchInterval: LIST_REFRESH_MS,
  });
