import { useQuery } from "@tanstack/preact-query";
import { useEffect, useRef } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { Side, WornRound } from "../../api/schema";
import { withoutFindings } from "../../motion/track";
import { AskButton } from "../forms";
import { byId, unpack } from "../queries";
import { Movement } from "../replay/movement";
import { formatTime } from "./clock";
import { describe, FIGURES } from "./figures";

const NO_EVENTS = withoutFindings({ phases: [], gaps: [] });

/** One round on the avatar. */
export function Moment({ worn, side }: { worn: WornRound; side: Side | null }) {
  const { round, recording: id, recording_start_s: start_s } = worn;
  const animation = useQuery({
    queryKey: ["animation", id, start_s],
    queryFn() {
      const params = { path: { id }, query: { start_s } };
      return unpack(unwrap(api.GET("/api/v1/recordings/{id}/animation", { params })));
    },
    staleTime: "static",
  });
  const frame = useRef<HTMLDivElement>(null);
  useEffect(() => frame.current?.scrollIntoView({ block: "start" }), []);
  return (
    <div class="stack tight" ref={frame}>
      <h2>
        From {formatTime(round.start_s)} to {formatTime(round.end_s)}
      </h2>
      <p>{FIGURES.map((figure) => describe(round, figure)).join(" · ")}</p>
      <Movement animation={animation} events={NO_EVENTS} side={side} autoplay />
      <p class="note">
        The avatar sits whatever the patient did. How the sensors were strapped on is guessed from
        the movement, so trust its size and rhythm more than its direction.
      </p>
      <div class="row">
        <AskButton
          label="Delete this part"
          look="small"
          title="Delete this part of the wear?"
          confirm="Delete for good"
          danger
          send={() => unwrap(api.DELETE("/api/v1/recordings/{id}", byId(id)))}
        >
          <p>
            All that was stored with this moment goes, usually 15 minutes. This cannot be undone.
          </p>
        </AskButton>
      </div>
    </div>
  );
}
