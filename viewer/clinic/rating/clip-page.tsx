import { useQuery } from "@tanstack/preact-query";
import { api, unwrap } from "../../api/client";
import type { ClipDetail } from "../../api/schema";
import { withoutFindings } from "../../motion/track";
import { Loaded, Page } from "../page";
import { byId, queryClient } from "../queries";
import { SimulatedBadge, useTitle } from "../recordings/labels";
import { Movement } from "../replay/movement";
import { links } from "../routes";
import { clipAnimationQuery, clipQuery, clipsQuery } from "./clip-queries";
import { RatingCard, RatingHistory } from "./rating-card";

export function ClipPage({ id }: { id: string }) {
  const query = useQuery(clipQuery(id));
  const title = useTitle(query.data ?? { task: "Clip" });
  return (
    <Page title={title} details={query.data?.simulated && <SimulatedBadge />}>
      <Loaded query={query} what="the clip">
        {(clip) => <Clip clip={clip} />}
      </Loaded>
    </Page>
  );
}

function Clip({ clip }: { clip: ClipDetail }) {
  const { id, side, ratings } = clip;
  const animation = useQuery(clipAnimationQuery(id));
  const save = (score: number | null, note: string) =>
    unwrap(
      api.POST("/api/v1/clips/{id}/ratings", {
        ...byId(id),
        body: { score, note, machine_hidden: true },
      }),
    );

  async function findNext() {
    const clips = await queryClient.fetchQuery(clipsQuery);
    const unrated = clips.filter((each) => !each.rating && each.id !== id);
    const next = unrated.find((each) => each.id > id) ?? unrated[0];
    return next && links.clip(next.id);
  }

  return (
    <div class="with-sidebar">
      <Movement animation={animation} events={withoutFindings(clip)} side={side} autoplay />
      <div class="sidebar">
        <RatingCard history={ratings} ready={animation.isSuccess} save={save} findNext={findNext} />
        <RatingHistory history={ratings} />
      </div>
    </div>
  );
}
