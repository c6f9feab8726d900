import { computed, signal } from "@preact/signals";
import { startTicker } from "./ticker";

/** The one clock of a replay. It follows real time, so a slow screen skips frames and never lags. */
export class Playback {
  readonly timeS = signal(0);
  readonly speed = signal(1);
  readonly frame = computed(() => Math.round(this.timeS.value * this.frameRateHz));
  readonly playing = computed(() => this.stopTicker.value !== undefined);
  readonly durationS: number;
  private readonly stopTicker = signal<() => void>();

  constructor(
    readonly frameCount: number,
    readonly frameRateHz: number,
  ) {
    this.durationS = (frameCount - 1) / frameRateHz;
  }

  toggle(): void {
    if (this.playing.value) this.pause();
    else this.play();
  }

  pause(): void {
    this.stopTicker.value?.();
    this.stopTicker.value = undefined;
  }

  seek(timeS: number): void {
    this.timeS.value = Math.min(Math.max(timeS, 0), this.durationS);
  }

  seekFrame(frame: number): void {
    this.seek(frame / this.frameRateHz);
  }

  step(frames: number): void {
    this.pause();
    this.seekFrame(this.frame.value + frames);
  }

  private play(): void {
    if (this.timeS.value === this.durationS) this.seek(0);
    this.stopTicker.value = startTicker((elapsedS) => {
      this.seek(this.timeS.value + elapsedS * this.speed.value);
      if (this.timeS.value === this.durationS) this.pause();
    });
  }
}
