import { Pause, Play, StepBack, StepForward } from "lucide-preact";
import { IconButton, Segmented } from "../ui/controls";
import type { Playback } from "./playback";

const SPEEDS = [
  [0.1, "0.1×"],
  [0.25, "0.25×"],
  [0.5, "0.5×"],
  [1, "1×"],
] as const;

export function Transport({ playback }: { playback: Playback }) {
  const playing = playback.playing.value;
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
      </div>
      <Scrubber playback={playback} />
      <Segmented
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
      <span class="transport-time note figures">{position}</span>
    </>
  );
}
