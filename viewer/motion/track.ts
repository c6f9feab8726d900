import type { Assessment, Span } from "../api/schema";
import type { Clip } from "./clip";

export type Events = Pick<Assessment, "phases" | "cycles" | "halts" | "gaps" | "tremors">;

/** One recording in a player. */
export interface Track {
  clip: Clip;
  events: Events;
  sideKnown: boolean;
  /** Tells it from the other tracks. */
  name?: string;
}

/** Cycles, halts and tremor are the machine's opinion, which a rater may not want to know. */
export function withoutFindings({ phases, gaps }: Pick<Events, "phases" | "gaps">): Events {
  return { phases, gaps, cycles: [], halts: [], tremors: [] };
}

export function movementOf({ events }: Track): Span | undefined {
  return events.phases.find(({ name }) => name === "movement");
}

/** Gives tracks one length, and lets their movements begin together if each has one. */
export function inStep(tracks: readonly Track[], byMovement: boolean): Track[] {
  const aligned = byMovement && tracks.every(movementOf);
  const onsetOf = (track: Track) =>
    aligned ? Math.round((movementOf(track)?.start_s ?? 0) * track.clip.frameRateHz) : 0;
  const latest = Math.max(...tracks.map(onsetOf));
  const delayOf = (track: Track) => latest - onsetOf(track);
  const frames = Math.max(...tracks.map((track) => delayOf(track) + track.clip.angleDeg.length));
  return tracks.map((track) => delayed(track, delayOf(track), frames));
}

/** Before and after the recording its pose is held, and counts as missing. */
function delayed({ clip, events, ...rest }: Track, delay: number, frames: number): Track {
  const stride = 4 * clip.layout.joints.length;
  const rotationsXyzw = new Float32Array(frames * stride);
  for (let frame = 0; frame < frames; frame++) {
    const from = stride * Math.min(Math.max(frame - delay, 0), clip.angleDeg.length - 1);
    rotationsXyzw.set(clip.rotationsXyzw.subarray(from, from + stride), frame * stride);
  }
  const angleDeg = new Float32Array(frames).fill(Number.NaN);
  angleDeg.set(clip.angleDeg, delay);

  const delayS = delay / clip.frameRateHz;
  const later = <S extends Span>(spans: readonly S[]) =>
    spans.map((span) => ({ ...span, start_s: span.start_s + delayS, end_s: span.end_s + delayS }));
  const { phases, cycles, halts, gaps, tremors } = events;
  return {
    ...rest,
    clip: { ...clip, rotationsXyzw, angleDeg },
    events: {
      phases: later(phases),
      cycles: later(cycles),
      halts: later(halts),
      gaps: later(gaps),
      tremors: later(tremors),
    },
  };
}
