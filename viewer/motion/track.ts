import type { Assessment, Span } from "../api/schema";
import type { Clip } from "./clip";

/** The spans of an assessment that a timeline marks. */
export type Events = Pick<
  Assessment,
  "phases" | "cycles" | "halts" | "gaps" | "tremors" | "events"
>;

/** One recording in a player. */
export interface Track {
  clip: Clip;
  events: Events;
  sideKnown: boolean;
  /** The heading that distinguishes this track from the others. */
  name?: string;
}

/**
 * Return only the phases and gaps. Cycles, halts, tremor and a standing task's events are findings
 * of the analysis, which could bias a rater.
 */
export function withoutFindings({ phases, gaps }: Pick<Events, "phases" | "gaps">): Events {
  return { phases, gaps, cycles: [], halts: [], tremors: [], events: [] };
}

/** Return the span of a track's movement phase, if the analysis found one. */
export function movementSpan({ events }: Track): Span | undefined {
  return events.phases.find(({ name }) => name === "movement");
}

/**
 * Pad tracks to the same length, so that one player can show them together.
 *
 * @param tracks - Tracks with the same frame rate.
 * @param byMovement - Shift the tracks so that their movements start together. This has no effect
 *   unless every track has a movement phase.
 */
export function alignTracks(tracks: readonly Track[], byMovement: boolean): Track[] {
  const aligned = byMovement && tracks.every(movementSpan);
  const onsetOf = (track: Track) =>
    aligned ? Math.round((movementSpan(track)?.start_s ?? 0) * track.clip.frameRateHz) : 0;
  const latestOnset = Math.max(...tracks.map(onsetOf));
  const delayOf = (track: Track) => latestOnset - onsetOf(track);
  const frameCount = Math.max(
    ...tracks.map((track) => delayOf(track) + track.clip.angleDeg.length),
  );
  return tracks.map((track) => padTrack(track, delayOf(track), frameCount));
}

/**
 * Delay a track and pad it to `frameCount`. The added frames repeat the nearest pose and count as
 * missing data.
 */
function padTrack(
  { clip, events, ...rest }: Track,
  delayFrames: number,
  frameCount: number,
): Track {
  function pad(values: Float32Array): Float32Array {
    const stride = values.length / clip.angleDeg.length;
    const padded = new Float32Array(frameCount * stride);
    for (let frame = 0; frame < frameCount; frame++) {
      const from = stride * Math.min(Math.max(frame - delayFrames, 0), clip.angleDeg.length - 1);
      padded.set(values.subarray(from, from + stride), frame * stride);
    }
    return padded;
  }
  const angleDeg = new Float32Array(frameCount).fill(Number.NaN);
  angleDeg.set(clip.angleDeg, delayFrames);

  const delayS = delayFrames / clip.frameRateHz;
  const shift = <S extends Span>(spans: readonly S[]) =>
    spans.map((span) => ({ ...span, start_s: span.start_s + delayS, end_s: span.end_s + delayS }));
  const { phases, cycles, halts, gaps, tremors } = events;
  return {
    ...rest,
    clip: {
      ...clip,
      angleDeg,
      rotationsXyzw: pad(clip.rotationsXyzw),
      rootM: clip.rootM && pad(clip.rootM),
      footprints: shift(clip.footprints),
    },
    events: {
      phases: shift(phases),
      cycles: shift(cycles),
      halts: shift(halts),
      gaps: shift(gaps),
      tremors: shift(tremors),
      events: shift(events.events),
    },
  };
}
