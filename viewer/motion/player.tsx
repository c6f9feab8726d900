/**
 * Plays recorded movement: the avatar or a video, with playback controls and a chart of the angle.
 * Start reading here. `playback.ts` is the clock, `clip.ts` the data, and `use-stage.ts` the link
 * to `avatar/`. Nothing in this folder calls the API.
 *
 * @packageDocumentation
 */

import { computed, useSignal } from "@preact/signals";
import { extent } from "d3-array";
import { useEffect, useMemo, useState } from "preact/hooks";
import { SegmentedControl } from "../ui/controls";
import { AvatarView } from "./avatar-view";
import { type Camera, CameraBar, seatedViews, standingViews, useCamera } from "./camera";
import { poseAt } from "./clip";
import { FootprintPlan } from "./footprints";
import { magnifyTremor } from "./magnify";
import { Playback } from "./playback";
import { PlaybackControls } from "./playback-controls";
import { Timeline } from "./timeline";
import { movementSpan, type Track } from "./track";
import "./player.css";

const LEAD_IN_S = 0.5;
const MAGNIFICATIONS = [
  [1, "True size"],
  [3, "Tremor ×3"],
  [10, "Tremor ×10"],
] as const;

interface Props {
  /**
   * All tracks must have the same length and frame rate, which must not change while the player is
   * mounted.
   */
  tracks: readonly Track[];
  /** Start at once and loop the movement. */
  autoplay?: boolean;
  /**
   * Hide the charts, the footprints and the tremor magnifier, so that a study's raters get no more help than with a
   * video.
   */
  avatarOnly?: boolean;
}

/**
 * One avatar and one chart per track, with shared controls and a shared clock. The player is given
 * no score, so it cannot bias a rater.
 */
export function Player({ tracks, autoplay, avatarOnly }: Props) {
  const [playback] = useState(() => createPlayback(tracks, autoplay));
  const views = tracks.some(({ clip }) => clip.rootM)
    ? standingViews(!avatarOnly && tracks.every(({ clip }) => clip.footprints.length > 0))
    : seatedViews(tracks.flatMap(({ clip }) => clip.layout.measured));
  const camera = useCamera(views);
  const [factor, setFactor] = useState(1);
  const angles = tracks.map(({ clip }) => clip.angleDeg);
  const rangeDeg = useMemo(() => sharedRangeDeg(angles), angles);
  useEffect(() => () => playback.pause(), [playback]);

  return (
    <>
      <CameraBar camera={camera} views={views} />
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
      {!avatarOnly && tracks.every(({ clip }) => clip.showsTremor) && (
        <div class="camera-bar">
          <SegmentedControl
            label="Magnifier"
            options={MAGNIFICATIONS}
            value={factor}
            onChange={setFactor}
          />
        </div>
      )}
      <PlaybackControls playback={playback} />
      {(avatarOnly ? [] : tracks).map((track) => (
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
  // The rotations are a signal so that `pose` keeps its identity. A new `pose` would rebuild the
  // stage.
  const shownRotations = useSignal(clip.rotationsXyzw);
  useEffect(() => {
    shownRotations.value = magnifyTremor(clip, factor);
  }, [clip, factor, shownRotations]);
  const { pose, missing } = useMemo(() => {
    return {
      pose: computed(() => ({
        ...poseAt(clip, playback.timeS.value),
        rotationsXyzw: shownRotations.value,
      })),
      missing: computed(() => Number.isNaN(clip.angleDeg[playback.frame.value])),
    };
  }, [clip, playback, shownRotations]);
  return (
    <AvatarView {...{ pose, missing, sideKnown, camera, factor }}>
      {camera.value.view === "footprints" && clip.rootM && (
        <FootprintPlan clip={clip} pathM={clip.rootM} timeS={playback.timeS} />
      )}
    </AvatarView>
  );
}

function createPlayback(tracks: readonly Track[], autoplay = false): Playback {
  const { angleDeg, frameRateHz } = (tracks[0] as Track).clip;
  const movements = tracks.flatMap((track) => movementSpan(track) ?? []);
  const loopSpan =
    movements.length === tracks.length
      ? {
          start_s: Math.min(...movements.map(({ start_s }) => start_s)) - LEAD_IN_S,
          end_s: Math.max(...movements.map(({ end_s }) => end_s)) + LEAD_IN_S,
        }
      : undefined;
  const playback = new Playback(angleDeg.length, frameRateHz, loopSpan);
  if (autoplay) {
    playback.seek(loopSpan?.start_s ?? 0);
    playback.toggleLoop();
    playback.toggle();
  }
  return playback;
}

/**
 * Return one y range for all charts. With separate ranges, a small movement would look as large as
 * a full one.
 */
function sharedRangeDeg(anglesDeg: Float32Array[]): [number, number] | undefined {
  const [low, high] = extent(anglesDeg.flatMap((angles) => [...angles]));
  return low === undefined ? undefined : [low, high];
}
