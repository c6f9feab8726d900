import { computed } from "@preact/signals";
import { extent } from "d3-array";
import { useEffect, useMemo, useState } from "preact/hooks";
import { AvatarView } from "./avatar-view";
import { type Camera, CameraBar, useCamera } from "./camera";
import { Playback } from "./playback";
import { Timeline } from "./timeline";
import { movementOf, type Track } from "./track";
import { Transport } from "./transport";
import "./player.css";

const LEAD_IN_S = 0.5;

interface Props {
  /** Of one length and frame rate, which must not change. */
  tracks: readonly Track[];
  /** Loops the movement at once. */
  autoplay?: boolean;
}

/** Avatars, controls and traces on one clock. It is told no score, so it cannot bias a rater. */
export function Player({ tracks, autoplay }: Props) {
  const [playback] = useState(() => playbackOf(tracks, autoplay));
  const camera = useCamera();
  const angles = tracks.map(({ clip }) => clip.angleDeg);
  const rangeDeg = useMemo(() => rangeOf(angles), angles);
  useEffect(() => () => playback.pause(), [playback]);

  return (
    <>
      <CameraBar camera={camera} />
      <div class="avatars">
        {tracks.map((track) => (
          <Avatar key={track.name} track={track} playback={playback} camera={camera} />
        ))}
      </div>
      <Transport playback={playback} />
      {tracks.map((track) => (
        <Timeline key={track.name} track={track} rangeDeg={rangeDeg} playback={playback} />
      ))}
    </>
  );
}

interface AvatarProps {
  track: Track;
  playback: Playback;
  camera: Camera;
}

function Avatar({ track: { clip, sideKnown }, playback, camera }: AvatarProps) {
  const { pose, missing } = useMemo(() => {
    const { layout, rotationsXyzw, angleDeg } = clip;
    return {
      pose: computed(() => ({ layout, rotationsXyzw, timeS: playback.timeS.value })),
      missing: computed(() => Number.isNaN(angleDeg[playback.frame.value])),
    };
  }, [clip, playback]);
  return <AvatarView pose={pose} missing={missing} sideKnown={sideKnown} camera={camera} />;
}

function playbackOf(tracks: readonly Track[], autoplay = false): Playback {
  const { angleDeg, frameRateHz } = (tracks[0] as Track).clip;
  const movements = tracks.flatMap((track) => movementOf(track) ?? []);
  const heart =
    movements.length === tracks.length
      ? {
          start_s: Math.min(...movements.map(({ start_s }) => start_s)) - LEAD_IN_S,
          end_s: Math.max(...movements.map(({ end_s }) => end_s)) + LEAD_IN_S,
        }
      : undefined;
  const playback = new Playback(angleDeg.length, frameRateHz, heart);
  if (autoplay) {
    playback.seek(heart?.start_s ?? 0);
    playback.toggleLoop();
    playback.toggle();
  }
  return playback;
}

/** One scale for all traces, or a small movement would look as large as a full one. */
function rangeOf(anglesDeg: Float32Array[]): [number, number] | undefined {
  const [low, high] = extent(anglesDeg.flatMap((angles) => [...angles]));
  return low === undefined ? undefined : [low, high];
}
