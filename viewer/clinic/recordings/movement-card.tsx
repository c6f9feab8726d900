import type { UseQueryResult } from "@tanstack/preact-query";
import { UserRoundX } from "lucide-preact";
import type { Side } from "../../api/schema";
import type { Clip } from "../../motion/clip";
import { Player } from "../../motion/player";
import type { Events } from "../../motion/track";
import { Placeholder } from "../../ui/feedback";
import { QueryView } from "../core/page";
import "./recordings.css";

interface Props {
  animation: UseQueryResult<Clip | null>;
  events: Events;
  side: Side | null;
  autoplay: boolean;
}

/** A card with the player for one recording, or the loading or error state of its animation. */
export function MovementCard({ animation, events, side, autoplay }: Props) {
  return (
    <div class="stack tight">
      <section class="card" aria-label="Movement">
        <QueryView query={animation} subject="the movement">
          {(clip) =>
            clip ? (
              <Player
                key={clip.angleDeg.length}
                tracks={[{ clip, events, sideKnown: side !== null }]}
                autoplay={autoplay}
              />
            ) : (
              <NoAnimation />
            )
          }
        </QueryView>
      </section>
      {animation.data && <ShortcutHints />}
    </div>
  );
}

/** A line that lists the player's keyboard shortcuts. */
export function ShortcutHints() {
  return (
    <p class="shortcut-hints note">
      <kbd>Space</kbd> play · <kbd>←</kbd> <kbd>→</kbd> step a frame (a second with <kbd>Shift</kbd>
      ) · <kbd>−</kbd> <kbd>+</kbd> speed · <kbd>L</kbd> loop · <kbd>C</kbd> camera · <kbd>V</kbd>{" "}
      view · drag the avatar to turn it
    </p>
  );
}

/** The placeholder for a recording that cannot be animated. */
export function NoAnimation() {
  return (
    <Placeholder icon={UserRoundX} title="No animation">
      The samples do not give the limb’s orientation, so there is nothing to replay.
    </Placeholder>
  );
}
