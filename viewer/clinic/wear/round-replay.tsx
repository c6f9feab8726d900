import { useQuery } from "@tanstack/preact-query";
import { useEffect, useRef } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { Side, WornRound } from "../../api/schema";
import { withoutFindings } from "../../motion/track";
import { ConfirmButton } from "../core/forms";
import { idParams } from "../core/queries";
import { MovementCard } from "../recordings/movement-card";
import { decodeAnimation } from "../recordings/queries";
import { describeMetric, WEAR_METRICS } from "./metrics";
import { formatTime } from "./time";

const NO_EVENTS = withoutFindings({ phases: [], gaps: [] });

/**
 * The replay of one round of daily wear, with its metrics and a button to delete the stored part
 * that contains it.
 */
export function RoundReplay({ worn, side }: { worn: WornRound; side: Side | null }) {
  const { round, recording: id, recording_start_s: start_s } = worn;
  const canReplay = round.instrument === "gyroscope";
  const animation = useQuery({
    queryKey: ["animation", id, start_s],
    queryFn() {
      const params = { path: { id }, query: { start_s } };
      return decodeAnimation(unwrap(api.GET("/api/v1/recordings/{id}/animation", { params })));
    },
    enabled: canReplay,
    staleTime: "static",
  });
  const container = useRef<HTMLDivElement>(null);
  useEffect(() => container.current?.scrollIntoView({ block: "start" }), []);
  return (
    <div class="stack tight" ref={container}>
      <h2>
        From {formatTime(round.start_s)} to {formatTime(round.end_s)}
      </h2>
      <p>
        {WEAR_METRICS[round.instrument].map((metric) => describeMetric(round, metric)).join(" · ")}
      </p>
      {canReplay ? (
        <>
          <MovementCard animation={animation} events={NO_EVENTS} side={side} autoplay />
          <p class="note">
            The avatar is always seated, whatever the patient’s posture was. The sensors’
            orientation on the body is estimated from the movement, so the movement’s size and
            rhythm are more reliable than its direction.
          </p>
        </>
      ) : (
        <p class="note">There is no replay, because the avatar needs a gyroscope at the wrist.</p>
      )}
      <div class="row">
        <ConfirmButton
          label="Delete this part"
          variant="small"
          title="Delete this part of the wear?"
          confirmLabel="Delete for good"
          danger
          send={() => unwrap(api.DELETE("/api/v1/recordings/{id}", idParams(id)))}
        >
          <p>
            This deletes the whole stored part that contains these minutes, usually 15 minutes of
            wear. This cannot be undone.
          </p>
        </ConfirmButton>
      </div>
    </div>
  );
}
