import type { TargetedPointerEvent } from "preact";
import { useMemo } from "preact/hooks";
import type { Event, Span } from "../api/schema";
import { AngleChart, Bands, type Trace } from "./angle-chart";
import type { Clip } from "./clip";
import { labelEvent, PHASE_LABELS } from "./labels";
import type { Playback } from "./playback";
import type { Track } from "./track";

const MAX_CYCLE_LABELS = 25;
const EVENT_STYLES: Partial<Record<Event["kind"], "turn" | "halt">> = {
  turn: "turn",
  freeze: "halt",
};

interface Props {
  track: Track;
  rangeDeg?: [number, number];
  playback: Playback;
}

/**
 * A chart of the angle over a whole clip, with the phases, cycles, halts, tremor, gaps and standing
 * events that the analysis found. Click or drag to seek.
 */
export function Timeline({ track: { clip, events, name }, rangeDeg, playback }: Props) {
  const trace = useMemo(() => ({ ...traceOf(clip), rangeDeg }), [clip, rangeDeg]);
  const wholeClip = { start_s: 0, end_s: playback.durationS };
  const { cycles, halts, gaps, tremors } = events;
  const ofKind = (...kinds: Event["kind"][]) =>
    events.events.filter(({ kind }) => kinds.includes(kind));
  const [activities, turns, steps] = [
    ofKind("rise", "walk", "sit"),
    ofKind("turn"),
    ofKind("step"),
  ];
  const namedEvents = events.events.filter(({ kind }) => kind !== "step");
  // Rising, walking and sitting say more than the phases do, and take their lane.
  const phases = activities.length ? [] : events.phases;
  const stepCount = steps.length ? `Steps: ${steps.length}. ` : "";
  const findings = cycles.length ? `Cycles: ${cycles.length}, halts: ${halts.length}. ` : "";
  const labelEvery = Math.ceil(cycles.length / MAX_CYCLE_LABELS);
  const label = `Angle over time. ${findings}${stepCount}Gaps: ${gaps.length}.`;

  return (
    <>
      {name && <h2 class="timeline-name note">{name}</h2>}
      <div class="timeline">
        <AngleChart trace={trace} label={label}>
          <Bands
            kind="phase"
            spans={phases}
            visibleSpan={wholeClip}
            label={({ name }) => PHASE_LABELS[name]}
          />
          <Bands
            kind="cycle"
            spans={cycles}
            visibleSpan={wholeClip}
            label={(_, index) => ((index + 1) % labelEvery ? "" : index + 1)}
          />
          <Bands kind="activity" spans={activities} visibleSpan={wholeClip} label={labelEvent} />
          <Bands kind="turn" spans={turns} visibleSpan={wholeClip} label={labelEvent} />
          <Bands kind="halt" spans={ofKind("freeze")} visibleSpan={wholeClip} label={labelEvent} />
          <Bands kind="step" spans={steps} visibleSpan={wholeClip} label={() => ""} />
          <Bands kind="tremor" spans={tremors} visibleSpan={wholeClip} label={() => "Tremor"} />
          <Bands kind="halt" spans={halts} visibleSpan={wholeClip} label={() => "Halt"} />
          <Bands kind="gap" spans={gaps} visibleSpan={wholeClip} label={() => "No data"} />
          <Playhead playback={playback} />
        </AngleChart>
        <div class="timeline-lanes" aria-hidden="true">
          {phases.length > 0 && <span>Phase</span>}
          {cycles.length > 0 && <span>Cycle</span>}
        </div>
        {halts.length + gaps.length + events.events.length > 0 && (
          <div class="timeline-jumps row">
            {namedEvents.map((event) => (
              <JumpButtons
                key={`${event.kind}${event.start_s}`}
                kind={EVENT_STYLES[event.kind] ?? "activity"}
                name={labelEvent(event)}
                spans={[event]}
                playback={playback}
              />
            ))}
            {steps.length > 0 && <span class="note">Ticks: {steps.length} steps</span>}
            <JumpButtons kind="halt" name="Halt" spans={halts} playback={playback} />
            <JumpButtons kind="gap" name="No data" spans={gaps} playback={playback} />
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
  function seekToPointer({ currentTarget, pointerId, clientX }: TargetedPointerEvent<HTMLElement>) {
    if (!currentTarget.hasPointerCapture(pointerId)) return;
    const { left, width } = currentTarget.getBoundingClientRect();
    playback.seek(((clientX - left) / width) * playback.durationS);
  }

  function startDrag(event: TargetedPointerEvent<HTMLElement>) {
    if (event.button !== 0) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    playback.pause();
    seekToPointer(event);
  }

  const left = `${(100 * playback.timeS.value) / playback.durationS}%`;
  return (
    <div class="playhead-track" onPointerDown={startDrag} onPointerMove={seekToPointer}>
      <div class="playhead" style={{ left }} />
    </div>
  );
}

interface JumpButtonsProps {
  kind: "halt" | "gap" | "activity" | "turn";
  name: string;
  spans: readonly Span[];
  playback: Playback;
}

/**
 * One button per span that seeks to it. The buttons also serve as the chart's legend and its text
 * for screen readers.
 */
function JumpButtons({ kind, name, spans, playback }: JumpButtonsProps) {
  return spans.map(({ start_s, end_s }) => (
    <button key={start_s} type="button" class={kind} onClick={() => playback.seek(start_s)}>
      {name} {start_s.toFixed(1)}–{end_s.toFixed(1)} s
    </button>
  ));
}
