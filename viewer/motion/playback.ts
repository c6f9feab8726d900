import { computed, signal } from "@preact/signals";
import type { Span } from "../api/schema";
import { startTicker } from "./ticker";

/**
 * The clock of a replay, shared by its avatars, charts and controls. It follows real time, so a
 * slow device drops frames instead of falling behind.
 */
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
    /** The span that a loop repeats. By default it is the whole clip. */
    private readonly loopSpan?: Span,
  ) {
    this.durationS = (frameCount - 1) / frameRateHz;
  }

  /** Pause if playing, and play otherwise. At the end of the clip, playing starts over. */
  toggle(): void {
    if (this.playing.value) this.pause();
    else this.play();
  }

  /** Turn looping on or off. */
  toggleLoop(): void {
    this.looping.value = !this.looping.value;
  }

  /** Stop the clock at the current time. */
  pause(): void {
    this.stopTicker.value?.();
    this.stopTicker.value = undefined;
  }

  /** Jump to a time, clamped to the clip. */
  seek(timeS: number): void {
    this.timeS.value = Math.min(Math.max(timeS, 0), this.durationS);
  }

  /** Jump to a frame, clamped to the clip. */
  seekFrame(frame: number): void {
    this.seek(frame / this.frameRateHz);
  }

  /** Pause, and move by a number of frames. A negative number moves back. */
  step(frames: number): void {
    this.pause();
    this.seekFrame(this.frame.value + frames);
  }

  protected play(): void {
    if (this.timeS.value === this.durationS) this.seek(0);
    this.stopTicker.value = startTicker((elapsedS) => {
      const timeS = this.timeS.value + elapsedS * this.speed.value;
      const { start_s = 0, end_s = this.durationS } = this.loopSpan ?? {};
      if (this.looping.value && timeS >= Math.min(end_s, this.durationS)) return this.seek(start_s);
      this.seek(timeS);
      if (this.timeS.value === this.durationS) this.pause();
    });
  }
}
