import { computed, signal } from "@preact/signals";
import type { Span } from "../api/schema";
import { startTicker } from "./ticker";

/** The one clock of a replay. It follows real time, so a slow screen skips frames and never lags. */
export class Playback {
  readonly timeS = signal(0);
  readonly speed = signal(1);
  readonly looping = signal(false);
  readonly frame = computed(() => Math.round(this.timeS.value * this.frameRateHz));
  readonly playing = computed(() => this.stopTicker.value !== undefined);
  readonly durationS: number;
  protected readonly stopTicker = signal<() => void>();

  constructor(
    readonly frameCount: number,
    readonly frameRateHz: number,
    /** What a loop repeats: by default everything. */
    private readonly heart?: Span,
  ) {
    this.durationS = (frameCount - 1) / frameRateHz;
  }

  toggle(): void {
    if (this.playing.value) this.pause();
    else this.play();
  }

  toggleLoop(): void {
    this.looping.value = !this.looping.value;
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

  protected play(): void {
    if (this.timeS.value === this.durationS) this.seek(0);
    this.stopTicker.value = startTicker((elapsedS) => {
      const timeS = this.timeS.value + elapsedS * this.speed.value;
      const { start_s = 0, end_s = this.durationS } = this.heart ?? {};
      if (this.looping.value && timeS >= Math.min(end_s, this.durationS)) return this.seek(start_s);
      this.seek(timeS);
      if (this.timeS.value === this.durationS) this.pause();
    });
  }
}
