import { Pause, Play, Repeat, StepBack, StepForward } from "lucide-preact";
import { IconButton, SegmentedControl } from "../ui/controls";
import { useShortcuts } from "../ui/shortcuts";
import type { Playback } from "./playback";

const SPEEDS = [
  [0.1, "0.1×"],
  [0.25, "0.25×"],
  [0.5, "0.5×"],
  [1, "1×"],
] as const;

/** The play, step, loop, seek and speed controls of a playback, with their keyboard shortcuts. */
export function PlaybackControls({ playback }: { playback: Playback }) {
  const playing = playback.playing.value;
  usePlaybackKeys(playback);
  return (
    <div class="transport row">
      <div class="transport-buttons">
        <IconButton
          primary
          icon={playing ? Pause : Play}
          label={playing ? "Pause" : "Play"}
          onClick={() => playback.toggle()}
        />
        <IconButton icon={StepBack} label="Previous frame" onClick={() => playback.step(-1)} />
        <IconButton icon={StepForward} label="Next frame" onClick={() => playback.step(1)} />
        <IconButton
          icon={Repeat}
          label="Loop"
          pressed={playback.looping.value}
          onClick={() => playback.toggleLoop()}
        />
      </div>
      <Scrubber playback={playback} />
      <SegmentedControl
        label="Speed"
        options={SPEEDS}
        value={playback.speed.value}
        onChange={(speed) => {
          playback.speed.value = speed;
        }}
      />
    </div>
  );
}

function usePlaybackKeys(playback: Playback): void {
  const framesPerStep = ({ shiftKey }: KeyboardEvent) => (shiftKey ? playback.frameRateHz : 1);
  function changeSpeed(steps: number) {
    const index = SPEEDS.findIndex(([speed]) => speed === playback.speed.value);
    playback.speed.value = SPEEDS[index + steps]?.[0] ?? playback.speed.value;
  }
  useShortcuts({
    " ": () => playback.toggle(),
    ArrowLeft: (event) => playback.step(-framesPerStep(event)),
    ArrowRight: (event) => playback.step(framesPerStep(event)),
    Home: () => playback.seek(0),
    End: () => playback.seek(playback.durationS),
    l: () => playback.toggleLoop(),
    "-": () => changeSpeed(-1),
    "+": () => changeSpeed(1),
    "=": () => changeSpeed(1),
  });
}

function Scrubber({ playback }: { playback: Playback }) {
  const position = `${playback.timeS.value.toFixed(2)} / ${playback.durationS.toFixed(2)} s`;
  return (
    <>
      <input
        type="range"
        aria-label="Position"
        aria-valuetext={position}
        max={playback.frameCount - 1}
        value={playback.frame.value}
        onInput={(event) => {
          const frame = event.currentTarget.valueAsNumber;
          playback.pause();
          playback.seekFrame(frame);
        }}
      />
      <span class="transport-time note tabular-nums">{position}</span>
    </>
  );
}
