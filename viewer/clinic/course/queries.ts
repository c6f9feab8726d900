import { keepPreviousData, queryOptions } from "@tanstack/preact-query";
import { api, unwrap } from "../../api/client";
import { DETAIL_REFRESH_MS } from "../core/queries";

/**
 * Return the query for a patient's results in one task over the last `days` days, or over all time.
 */
export const courseQuery = (code: string, query: { task?: string; days?: number }) =>
  queryOptions({
    queryKey: ["course", code, query],
    queryFn: () =>
      unwrap(api.GET("/api/v1/patients/{code}/course", { params: { path: { code }, query } })),
    placeholderData: keepPreviousData,
    refetchInterval: DETAIL_REFRESH_MS,
  });
