import { useQuery } from "@tanstack/preact-query";
import { api, unwrap } from "../../api/client";
import type { ClipDetail } from "../../api/schema";
import { withoutFindings } from "../../motion/track";
import { Page, QueryView } from "../core/page";
import { idParams, queryClient } from "../core/queries";
import { links } from "../core/routes";
import { SimulatedBadge, useTitleWithSide } from "../recordings/labels";
import { MovementCard } from "../recordings/movement-card";
import { ReportedSupport } from "./choices";
import { clipAnimationQuery, clipQuery, clipsQuery } from "./queries";
import { RatingCard, RatingHistory } from "./rating-card";

/**
 * The page on which a rater watches and rates one anonymous clip, without the machine's findings.
 */
export function ClipPage({ id }: { id: string }) {
  const query = useQuery(clipQuery(id));
  const title = useTitleWithSide(query.data ?? { task: "Clip" });
  return (
    <Page title={title} details={query.data?.simulated && <SimulatedBadge />}>
      <QueryView query={query} subject="the clip">
        {(clip) => <ClipRating clip={clip} />}
      </QueryView>
    </Page>
  );
}

function ClipRating({ clip }: { clip: ClipDetail }) {
  const { id, side, ratings } = clip;
  const animation = useQuery(clipAnimationQuery(id));
  const save = (score: number | null, note: string) =>
    unwrap(
      api.POST("/api/v1/clips/{id}/ratings", {
        ...idParams(id),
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
      <MovementCard animation={animation} events={withoutFindings(clip)} side={side} autoplay />
      <div class="sidebar">
        <ReportedSupport support={clip.support} />
        <RatingCard history={ratings} ready={animation.isSuccess} save={save} findNext={findNext} />
        <RatingHistory history={ratings} />
      </div>
    </div>
  );
}
