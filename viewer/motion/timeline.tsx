import type { TargetedPointerEvent } from "preact";
import { useMemo } from "preact/hooks";
import type { Span } from "../api/schema";
import { AngleChart, Bands, type Trace } from "./angle-chart";
import type { Clip } from "./clip";
import type { Playback } from "./playback";
import type { Track } from "./track";
import { PHASES } from "./words";

const MOST_CYCLE_NUMBERS = 25;

interface Props {
  track: Track;
  rangeDeg?: [number, number];
  playback: Playback;
}

/** The angle through a whole clip, with what the analysis found in it. Click or drag to seek. */
export function Timeline({ track: { clip, events, name }, rangeDeg, playback }: Props) {
  const trace = useMemo(() => ({ ...traceOf(clip), rangeDeg }), [clip, rangeDeg]);
  const whole = { start_s: 0, end_s: playback.durationS };
  const { phases, cycles, halts, gaps, tremors } = events;
  const findings = cycles.length ? `Cycles: ${cycles.length}, halts: ${halts.length}. ` : "";
  const every = Math.ceil(cycles.length / MOST_CYCLE_NUMBERS);
  const label = `Angle over time. ${findings}Gaps: ${gaps.length}.`;

  return (
    <>
      {name && <h2 class="timeline-name note">{name}</h2>}
      <div class="timeline">
        <AngleChart trace={trace} label={label}>
          <Bands kind="phase" spans={phases} within={whole} label={({ name }) => PHASES[name]} />
          <Bands
            kind="cycle"
            spans={cycles}
            within={whole}
            label={(_, index) => ((index + 1) % every ? "" : index + 1)}
          />
          <Bands kind="tremor" spans={tremors} within={whole} label={() => "Tremor"} />
          <Bands kind="halt" spans={halts} within={whole} label={() => "Halt"} />
          <Bands kind="gap" spans={gaps} within={whole} label={() => "No data"} />
          <Playhead playback={playback} />
        </AngleChart>
        <div class="timeline-lanes" aria-hidden="true">
          {phases.length > 0 && <span>Phase</span>}
          {cycles.length > 0 && <span>Cycle</span>}
        </div>
        {halts.length + gaps.length > 0 && (
          <div class="timeline-jumps row">
            <Jumps kind="halt" name="Halt" spans={halts} playback={playback} />
            <Jumps kind="gap" name="No data" spans={gaps} playback={playback} />
          </div>
        )}
      </div>
    </>
  );
}

function traceOf({ angleDeg, frameRateHz }: Clip): Trace {
  return {
    timesS: Array.from(angleDeg, (_, frame) => frame / frameRateHz),
    anglesDeg: Array.from(angleDeg, (angle) => (Number.isNaN(angle) ? null : angle)),
  };
}

function Playhead({ playback }: { playback: Playback }) {
  function follow({ currentTarget, pointerId, clientX }: TargetedPointerEvent<HTMLElement>) {
    if (!currentTarget.hasPointerCapture(pointerId)) return;
    const { left, width } = currentTarget.getBoundingClientRect();
    playback.seek(((clientX - left) / width) * playback.durationS);
  }

  function grab(event: TargetedPointerEvent<HTMLElement>) {
    if (event.button !== 0) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    playback.pause();
    follow(event);
  }

  const left = `${(100 * playback.timeS.value) / playback.durationS}%`;
  return (
    <div class="playhead-track" onPointerDown={grab} onPointerMove={follow}>
      <div class="playhead" style={{ left }} />
    </div>
  );
}

interface JumpsProps {
  kind: "halt" | "gap";
  name: string;
  spans: readonly Span[];
  playback: Playback;
}

/** The chart's key, its text for screen readers, and a short cut to each moment, all in one. */
function Jumps({ kind, name, spans, playback }: JumpsProps) {
  return spans.map(({ start_s, end_s }) => (
    <button key={start_s} type="button" class={kind} onClick={() => playback.seek(start_s)}>
      {name} {start_s.toFixed(1)}–{end_s.toFixed(1)} s
    </button>
  ));
}
