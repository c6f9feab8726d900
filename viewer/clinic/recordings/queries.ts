import { queryOptions } from "@tanstack/preact-query";
import { api, hasCode, unwrap } from "../../api/client";
import type { PackedAnimation, RecordingDetail, RecordingSummary } from "../../api/schema";
import { unpackClip } from "../../motion/clip";
import { idParams, LIST_REFRESH_MS } from "../core/queries";
import type { RecordingFilter } from "../core/routes";

const PAGE_SIZE = 25;
const LIVE_REFRESH_MS = 2000;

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
