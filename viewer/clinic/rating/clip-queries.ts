import { queryOptions } from "@tanstack/preact-query";
import { api, unwrap } from "../../api/client";
import { byId, unpack } from "../queries";

export const clipsQuery = queryOptions({
  queryKey: ["clips"],
  queryFn: async () => (await unwrap(api.GET("/api/v1/clips"))).items,
});

export const clipQuery = (id: string) =>
  queryOptions({
    queryKey: ["clip", id],
    queryFn: () => unwrap(api.GET("/api/v1/clips/{id}", byId(id))),
  });

export const clipAnimationQuery = (id: string) =>
  queryOptions({
    queryKey: ["clip-animation", id],
    queryFn: () => unpack(unwrap(api.GET("/api/v1/clips/{id}/animation", byId(id)))),
    staleTime: "static",
  });
