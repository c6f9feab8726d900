import { computed, useSignal } from "@preact/signals";
import { extent } from "d3-array";
import { useEffect, useMemo, useState } from "preact/hooks";
import { Segmented } from "../ui/controls";
import { AvatarView } from "./avatar-view";
import { type Camera, CameraBar, useCamera } from "./camera";
import { magnified } from "./magnify";
import { Playback } from "./playback";
import { Timeline } from "./timeline";
import { movementOf, type Track } from "./track";
import { Transport } from "./transport";
import "./player.css";

const LEAD_IN_S = 0.5;
const FACTORS = [
  [1, "True size"],
  [3, "Tremor ×3"],
  [10, "Tremor ×10"],
] as const;

interface Props {
  /** Of one length and frame rate, which must not change. */
  tracks: readonly Track[];
  /** Loops the movement at once. */
  autoplay?: boolean;
  /** Without the traces and the magnifier, which a video does not have either. */
  bare?: boolean;
}

/** Avatars, controls and traces on one clock. It is told no score, so it cannot bias a rater. */
export function Player({ tracks, autoplay, bare }: Props) {
  const [playback] = useState(() => playbackOf(tracks, autoplay));
  const placements = tracks.flatMap(({ clip }) => clip.layout.measured);
  const camera = useCamera(placements);
  const [factor, setFactor] = useState(1);
  const angles = tracks.map(({ clip }) => clip.angleDeg);
  const rangeDeg = useMemo(() => rangeOf(angles), angles);
  useEffect(() => () => playback.pause(), [playback]);

  return (
    <>
      <CameraBar camera={camera} placements={placements} />
      <div class="avatars">
        {tracks.map((track) => (
          <Avatar
            key={track.name}
            track={track}
            playback={playback}
            camera={camera}
            factor={factor}
          />
        ))}
      </div>
      {!bare && tracks.every(({ clip }) => clip.showsTremor) && (
        <div class="camera-bar">
          <Segmented label="Magnifier" options={FACTORS} value={factor} onChange={setFactor} />
        </div>
      )}
      <Transport playback={playback} />
      {(bare ? [] : tracks).map((track) => (
        <Timeline key={track.name} track={track} rangeDeg={rangeDeg} playback={playback} />
      ))}
    </>
  );
}

interface AvatarProps {
  track: Track;
  playback: Playback;
  camera: Camera;
  factor: number;
}

function Avatar({ track: { clip, sideKnown }, playback, camera, factor }: AvatarProps) {
  // A signal, since a new `pose` would build the stage anew.
  const shown = useSignal(clip.rotationsXyzw);
  useEffect(() => {
    shown.value = magnified(clip, factor);
  }, [clip, factor, shown]);
  const { pose, missing } = useMemo(() => {
    const { layout, angleDeg } = clip;
    return {
      pose: computed(() => ({ layout, rotationsXyzw: shown.value, timeS: playback.timeS.value })),
      missing: computed(() => Number.isNaN(angleDeg[playback.frame.value])),
    };
  }, [clip, playback, shown]);
  return <AvatarView {...{ pose, missing, sideKnown, camera, factor }} />;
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
