import { queryOptions } from "@tanstack/preact-query";
import { api, unwrap } from "../../api/client";
import { idParams } from "../core/queries";
import { decodeAnimation } from "../recordings/queries";

/** The query for the clips that are assigned to the signed-in rater. */
export const clipsQuery = queryOptions({
  queryKey: ["clips"],
  queryFn: async () => (await unwrap(api.GET("/api/v1/clips"))).items,
});

/** Return the query for one clip. */
export const clipQuery = (id: string) =>
  queryOptions({
    queryKey: ["clip", id],
    queryFn: () => unwrap(api.GET("/api/v1/clips/{id}", idParams(id))),
  });

/** Return the query for a clip's animation. Its data is null if the clip cannot be animated. */
export const clipAnimationQuery = (id: string) =>
  queryOptions({
    queryKey: ["clip-animation", id],
    queryFn: () => decodeAnimation(unwrap(api.GET("/api/v1/clips/{id}/animation", idParams(id)))),
    staleTime: "static",
  });
