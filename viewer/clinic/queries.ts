import {
  infiniteQueryOptions,
  keepPreviousData,
  MutationCache,
  QueryClient,
  queryOptions,
  useQuery,
} from "@tanstack/preact-query";
import { api, hasCode, unwrap } from "../api/client";
import type { PackedAnimation, RecordingDetail, RecordingSummary, Task } from "../api/schema";
import { unpackClip } from "../motion/clip";
import type { ListFilter, PatientFilter } from "./routes";

const PAGE_SIZE = 25;
const VISITS_PER_PAGE = 10;
const LIST_REFRESH_MS = 5000;
const LIVE_REFRESH_MS = 2000;
const COURSE_REFRESH_MS = 30_000;

export const queryClient: QueryClient = new QueryClient({
  // A page has few queries, so after any change they are all asked again.
  mutationCache: new MutationCache({ onSuccess: () => queryClient.invalidateQueries() }),
  defaultOptions: {
    // A browser that thinks itself offline still reaches a server on the same machine.
    queries: {
      networkMode: "always",
      retry: (failures, error) => failures < 1 && hasCode(error, "unreachable"),
    },
    mutations: { networkMode: "always" },
  },
});

export const byCode = (code: string) => ({ params: { path: { code } } });
export const byId = (id: string) => ({ params: { path: { id } } });

export const siteQuery = queryOptions({
  queryKey: ["site"],
  queryFn: () => unwrap(api.GET("/api/v1/site")),
});

export const tasksQuery = queryOptions({
  queryKey: ["tasks"],
  queryFn: async () => (await unwrap(api.GET("/api/v1/tasks"))).items,
  staleTime: "static",
});

export function useTask(name: string): Task | undefined {
  return useQuery(tasksQuery).data?.find((task) => task.name === name);
}

export const patientCodesQuery = queryOptions({
  queryKey: ["patient-codes"],
  queryFn: async () => (await unwrap(api.GET("/api/v1/patient-codes"))).items,
});

export const patientsQuery = ({ search, cursor }: PatientFilter) =>
  queryOptions({
    queryKey: ["patients", search, cursor],
    queryFn: () => unwrap(api.GET("/api/v1/patients", { params: { query: { search, cursor } } })),
    placeholderData: keepPreviousData,
    refetchInterval: LIST_REFRESH_MS,
  });

export const usersQuery = queryOptions({
  queryKey: ["users"],
  queryFn: async () => (await unwrap(api.GET("/api/v1/users"))).items,
});

export const recordingsQuery = (
  { patient, state, unrated, cursor }: ListFilter,
  limit = PAGE_SIZE,
) => {
  const tasks_only = !state; // A day of wear has a hundred parts.
  const query = { patient, state, unrated: unrated && true, cursor, limit, tasks_only };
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
    queryFn: () => unwrap(api.GET("/api/v1/recordings/{id}", byId(id))),
    refetchInterval: ({ state: { data } }) => (data && !isSettled(data) ? LIVE_REFRESH_MS : false),
  });

export const animationQuery = ({ id, assessment }: RecordingDetail) =>
  queryOptions({
    // A sender that returns, or a new method, replaces the animation of the same recording.
    queryKey: ["animation", id, assessment?.samples, assessment?.method_version],
    queryFn: () => unpack(unwrap(api.GET("/api/v1/recordings/{id}/animation", byId(id)))),
    staleTime: "static",
  });

/** Gives null where the samples allow no animation. */
export async function unpack(reply: Promise<PackedAnimation>) {
  try {
    return unpackClip(await reply);
  } catch (error) {
    if (hasCode(error, "unusable-input")) return null;
    throw error;
  }
}

export const patientQuery = (code: string) =>
  queryOptions({
    queryKey: ["patient", code],
    queryFn: () => unwrap(api.GET("/api/v1/patients/{code}", byCode(code))),
    refetchInterval: COURSE_REFRESH_MS,
  });

export const courseQuery = (code: string, query: { task?: string; days?: number }) =>
  queryOptions({
    queryKey: ["course", code, query],
    queryFn: () =>
      unwrap(api.GET("/api/v1/patients/{code}/course", { params: { path: { code }, query } })),
    placeholderData: keepPreviousData,
    refetchInterval: COURSE_REFRESH_MS,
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
