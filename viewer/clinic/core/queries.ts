import { MutationCache, QueryClient, queryOptions, useQuery } from "@tanstack/preact-query";
import { api, hasCode, unwrap } from "../../api/client";
import type { Task } from "../../api/schema";

/** How often the lists of patients, visits and recordings are refetched. */
export const LIST_REFRESH_MS = 5000;
/** How often a patient's details and course are refetched. */
export const DETAIL_REFRESH_MS = 30_000;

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

/** Return a test of whether a result's method version differs from the server's installed one. */
export function useIsOutdated(): (methodVersion?: string | null) => boolean {
  const installed = useQuery({ ...siteQuery, refetchOnMount: false }).data?.method_version;
  return (methodVersion) => !!installed && !!methodVersion && methodVersion !== installed;
}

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

/** The query for all user accounts. Only an admin may run it. */
export const usersQuery = queryOptions({
  queryKey: ["users"],
  queryFn: async () => (await unwrap(api.GET("/api/v1/users"))).items,
});
