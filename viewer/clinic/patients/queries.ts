import { infiniteQueryOptions, keepPreviousData, queryOptions } from "@tanstack/preact-query";
import { api, unwrap } from "../../api/client";
import { codeParams, DETAIL_REFRESH_MS, LIST_REFRESH_MS } from "../core/queries";
import type { PatientFilter } from "../core/routes";

const VISITS_PER_PAGE = 10;

/** Return the query for one page of the patient list. */
export const patientsQuery = ({ search, cursor }: PatientFilter) =>
  queryOptions({
    queryKey: ["patients", search, cursor],
    queryFn: () => unwrap(api.GET("/api/v1/patients", { params: { query: { search, cursor } } })),
    placeholderData: keepPreviousData,
    refetchInterval: LIST_REFRESH_MS,
  });

/** Return the query for one patient's details. */
export const patientQuery = (code: string) =>
  queryOptions({
    queryKey: ["patient", code],
    queryFn: () => unwrap(api.GET("/api/v1/patients/{code}", codeParams(code))),
    refetchInterval: DETAIL_REFRESH_MS,
  });

/** Return the query for the checks of a patient's phone, newest first. */
export const deviceChecksQuery = (code: string) =>
  queryOptions({
    queryKey: ["patient", code, "device-checks"],
    queryFn: () => unwrap(api.GET("/api/v1/patients/{code}/device-checks", codeParams(code))),
    refetchInterval: DETAIL_REFRESH_MS,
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
