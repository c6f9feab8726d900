import { useQuery } from "@tanstack/preact-query";
import { useEffect } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { Showing } from "../../api/schema";
import { unpackClip } from "../../motion/clip";
import { Player } from "../../motion/player";
import { withoutFindings } from "../../motion/track";
import { VideoPlayer } from "../../motion/video-player";
import { QueryView } from "../core/page";

/**
 * Return the request options for the routes of one clip, which is identified by its position in the
 * rater's order.
 */
export const positionParams = ({ position }: Showing) => ({
  params: { path: { position: `${position}` } },
});

interface Props {
  showing: Showing;
  onShown: (shown: boolean) => void;
}

/**
 * One clip of a study, looping as an avatar or a video. It calls `onShown(true)` once the clip has
 * loaded.
 */
export function Stimulus({ showing, onShown }: Props) {
  return (
    <div class="stack tight">
      <section class="card" aria-label="Movement">
        {showing.medium === "avatar" ? (
          <Avatar showing={showing} onShown={onShown} />
        ) : (
          <VideoPlayer
            src={`/api/v1/sitting/showings/${showing.position}/video`}
            autoplay
            onReady={() => onShown(true)}
          />
        )}
      </section>
      <p class="shortcut-hints note">
        <kbd>0</kbd> to <kbd>4</kbd> rate · <kbd>X</kbd> cannot rate · <kbd>B</kbd> back ·{" "}
        <kbd>Space</kbd> play · <kbd>←</kbd> <kbd>→</kbd> step · <kbd>−</kbd> <kbd>+</kbd> speed
      </p>
    </div>
  );
}

function Avatar({ showing, onShown }: Props) {
  const query = useQuery({
    queryKey: ["shown-replay", showing.position],
    async queryFn() {
      const path = "/api/v1/sitting/showings/{position}/replay";
      const replay = await unwrap(api.GET(path, positionParams(showing)));
      const sideKnown = showing.side !== null;
      return { clip: unpackClip(replay.animation), events: withoutFindings(replay), sideKnown };
    },
    staleTime: "static",
    gcTime: 0,
  });
  useEffect(() => onShown(query.isSuccess), [query.isSuccess, onShown]);
  return (
    <QueryView query={query} subject="the movement">
      {(track) => <Player tracks={[track]} autoplay avatarOnly />}
    </QueryView>
  );
}
