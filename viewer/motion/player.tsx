import { computed } from "@preact/signals";
import { useEffect, useMemo } from "preact/hooks";
import { AvatarView } from "./avatar-view";
import type { Clip } from "./clip";
import { usePlaybackKeys } from "./keys";
import { Playback } from "./playback";
import { type Events, Timeline } from "./timeline";
import { Transport } from "./transport";
import "./player.css";

interface Props {
  clip: Clip;
  events: Events;
  sideKnown: boolean;
}

/** Avatar, controls and trace on one clock. It is told no score, so it cannot bias a rater. */
export function Player({ clip, events, sideKnown }: Props) {
  const { playback, pose, missing } = useMemo(() => {
    const { layout, rotationsXyzw, angleDeg, frameRateHz } = clip;
    const playback = new Playback(angleDeg.length, frameRateHz);
    return {
      playback,
      pose: computed(() => ({ layout, rotationsXyzw, timeS: playback.timeS.value })),
      missing: computed(() => Number.isNaN(angleDeg[playback.frame.value])),
    };
  }, [clip]);

  useEffect(() => () => playback.pause(), [playback]);
  usePlaybackKeys(playback);

  return (
    <>
      <AvatarView pose={pose} missing={missing} sideKnown={sideKnown} />
      <Transport playback={playback} />
      <Timeline clip={clip} events={events} playback={playback} />
    </>
  );
}
