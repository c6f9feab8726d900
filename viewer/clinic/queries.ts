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
import type { PatientFilter, RecordingFilter } from "./routes";

const PAGE_SIZE = 25;
const VISITS_PER_PAGE = 10;
const LIST_REFRESH_MS = 5000;
const LIVE_REFRESH_MS = 2000;
const COURSE_REFRESH_MS = 30_000;

/** The cache of all server data on the clinic's pages. */
export const queryClient: QueryClient = new QueryClient({
  // A page has few queries, so every successful mutation simply refetches them all.
  mutationCache: new MutationCache({ onSuccess: () => queryClient.invalidateQueries() }),
  defaultOptions: {
    // Send requests even when the browser reports being offline, because it can still reach a
    // server on the same machine.
    queries: {
      networkMode: "always",
      retry: (failures, error) => failures < 1 && hasCode(error, "unreachable"),
    },
    mutations: { networkMode: "always" },
  },
});

/** Return the request options for a route with a `{code}` path parameter. */
export const codeParams = (code: string) => ({ params: { path: { code } } });
/** Return the request options for a route with an `{id}` path parameter. */
export const idParams = (id: string) => ({ params: { path: { id } } });

/** The query for the server's version, notices and set-up state. It needs no sign-in. */
export const siteQuery = queryOptions({
  queryKey: ["site"],
  queryFn: () => unwrap(api.GET("/api/v1/site")),
});

/** The query for the task catalogue, which is never refetched. */
export const tasksQuery = queryOptions({
  queryKey: ["tasks"],
  queryFn: async () => (await unwrap(api.GET("/api/v1/tasks"))).items,
  staleTime: "static",
});

/**
 * Return a task's catalogue entry, or undefined if the catalogue is loading or has no such task.
 */
export function useTask(name: string): Task | undefined {
  return useQuery(tasksQuery).data?.find((task) => task.name === name);
}

/** The query for the codes of all patients that the user may see. */
export const patientCodesQuery = queryOptions({
  queryKey: ["patient-codes"],
  queryFn: async () => (await unwrap(api.GET("/api/v1/patient-codes"))).items,
});

/** Return the query for one page of the patient list. */
export const patientsQuery = ({ search, cursor }: PatientFilter) =>
  queryOptions({
    queryKey: ["patients", search, cursor],
    queryFn: () => unwrap(api.GET("/api/v1/patients", { params: { query: { search, cursor } } })),
    placeholderData: keepPreviousData,
    refetchInterval: LIST_REFRESH_MS,
  });

/** The query for all user accounts. Only an admin may run it. */
export const usersQuery = queryOptions({
  queryKey: ["users"],
  queryFn: async () => (await unwrap(api.GET("/api/v1/users"))).items,
});

/**
 * Return the query for one page of recordings, newest first. Daily wear is left out unless the
 * filter names a state.
 */
export const recordingsQuery = (
  { patient, state, unrated, cursor }: RecordingFilter,
  limit = PAGE_SIZE,
) => {
  const tasks_only = !state; // A day of wear has about a hundred parts.
  const query = { patient, state, unrated: unrated && true, cursor, limit, tasks_only };
  return queryOptions({
    queryKey: ["recordings", query],
    queryFn: () => unwrap(api.GET("/api/v1/recordings", { params: { query } })),
    refetchInterval: state === "receiving" ? LIVE_REFRESH_MS : LIST_REFRESH_MS,
  });
};

/** Return whether a recording is neither still arriving nor waiting for analysis. */
export function isProcessed({ state }: RecordingSummary): boolean {
  return state !== "receiving" && state !== "queued";
}

/** Return the query for one recording. It polls until the recording is processed. */
export const recordingQuery = (id: string) =>
  queryOptions({
    queryKey: ["recording", id],
    queryFn: () => unwrap(api.GET("/api/v1/recordings/{id}", idParams(id))),
    refetchInterval: ({ state: { data } }) =>
      data && !isProcessed(data) ? LIVE_REFRESH_MS : false,
  });

/**
 * Return the query for a recording's animation. Its data is null if the recording cannot be
 * animated.
 */
export const animationQuery = ({ id, assessment }: RecordingDetail) =>
  queryOptions({
    // The animation changes if the sender reconnects with more samples, or a new method reanalyses
    // the recording.
    queryKey: ["animation", id, assessment?.samples, assessment?.method_version],
    queryFn: () =>
      decodeAnimation(unwrap(api.GET("/api/v1/recordings/{id}/animation", idParams(id)))),
    staleTime: "static",
  });

/**
 * Decode the reply to a request for an animation.
 *
 * @returns The clip, or null if the samples cannot be animated.
 * @throws `ApiError` for any other failure of the request.
 */
export async function decodeAnimation(reply: Promise<PackedAnimation>) {
  try {
    return unpackClip(await reply);
  } catch (error) {
    if (hasCode(error, "unusable-input")) return null;
    throw error;
  }
}

/** Return the query for one patient's details. */
export const patientQuery = (code: string) =>
  queryOptions({
    queryKey: ["patient", code],
    queryFn: () => unwrap(api.GET("/api/v1/patients/{code}", codeParams(code))),
    refetchInterval: COURSE_REFRESH_MS,
  });

/**
 * Return the query for a patient's results in one task over the last `days` days, or over all time.
 */
export const courseQuery = (code: string, query: { task?: string; days?: number }) =>
  queryOptions({
    queryKey: ["course", code, query],
    queryFn: () =>
      unwrap(api.GET("/api/v1/patients/{code}/course", { params: { path: { code }, query } })),
    placeholderData: keepPreviousData,
    refetchInterval: COURSE_REFRESH_MS,
  });

/** Return the paged query for a patient's visits, newest first. */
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
