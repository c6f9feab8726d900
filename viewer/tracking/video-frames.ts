/** The longer side of the frames that are tracked. The tracker's models see far fewer pixels. */
const MAX_SIDE_PX = 640;
/** The interval between frames that is assumed until some have been seen. */
const SHORTEST_INTERVAL_S = 1 / 240;
/** Each frame is shown this long, which leaves time to pause before the next one. */
const DISPLAY_TIME_S = 0.05;
/** A browser need not show a frame again after a seek within it, so the wait for one is limited. */
const SEEK_WAIT_MS = 500;

/** A video file that is read frame by frame. */
export interface OpenVideo {
  durationS: number;
  /** The current frame, upright. */
  picture: HTMLCanvasElement;
  /**
   * Draw every frame into `picture` in order and yield its time in the video, however long the
   * caller takes over each.
   */
  frames(): AsyncGenerator<number>;
  close(): void;
}

/**
 * Open a video file, or throw if the browser cannot play it.
 *
 * @param file - The video, in any format that the browser plays.
 * @param signal - Stops the reading, which then throws the signal's reason.
 */
export async function openVideo(file: Blob, signal: AbortSignal): Promise<OpenVideo> {
  const video = document.createElement("video");
  if (!video.requestVideoFrameCallback) {
    throw new Error("This browser cannot step through a video. Use a newer one.");
  }
  const stepper = new VideoStepper(video, signal);
  const url = URL.createObjectURL(file);
  function close() {
    video.removeAttribute("src");
    video.load();
    URL.revokeObjectURL(url);
  }
  try {
    const durationS = await stepper.open(url);
    return { durationS, picture: stepper.picture, frames: () => stepper.frames(), close };
  } catch (error) {
    close();
    throw error;
  }
}

function unplayable(): Error {
  return new Error(
    "This browser cannot play the video, or the file is damaged. Convert it to MP4 with H.264, or try another browser.",
  );
}

/**
 * Moves a video element from frame to frame, and copies each frame that it stops at.
 *
 * The video plays for one frame at a time, because a seek decodes everything since the last key
 * frame. Where playing may have skipped a frame, seeking finds it.
 */
class VideoStepper {
  readonly picture = document.createElement("canvas");
  private readonly video: HTMLVideoElement;
  private readonly signal: AbortSignal;

  constructor(video: HTMLVideoElement, signal: AbortSignal) {
    this.video = video;
    this.signal = signal;
  }

  /** Load the video at `url`, and return its duration in seconds. */
  async open(url: string): Promise<number> {
    const { video, picture } = this;
    Object.assign(video, { muted: true, playsInline: true, preload: "auto", src: url });
    await this.wait((done, signal) => video.addEventListener("loadeddata", done, { signal }));
    // A browser that knows only the sound's format loads the file without a picture.
    if (!video.videoWidth) throw unplayable();
    // The element's size, and what it draws, already include the rotation of a phone's video.
    const scale = Math.min(1, MAX_SIDE_PX / Math.max(video.videoWidth, video.videoHeight));
    picture.width = Math.round(scale * video.videoWidth);
    picture.height = Math.round(scale * video.videoHeight);
    // A file that a browser recorded states no duration. Seeking past its end reveals it.
    if (!Number.isFinite(video.duration)) await this.seek(Number.MAX_SAFE_INTEGER);
    return video.duration;
  }

  /** Go to each frame in turn, and yield its time. */
  async *frames(): AsyncGenerator<number> {
    let timeS = await this.seek(0);
    if (timeS === undefined) throw unplayable();
    let recentIntervalsS = [SHORTEST_INTERVAL_S];
    while (true) {
      yield timeS;
      const nextS: number | undefined = await this.next(timeS, Math.min(...recentIntervalsS));
      if (nextS === undefined) return;
      recentIntervalsS = [nextS - timeS, ...recentIntervalsS.slice(0, 1)];
      timeS = nextS;
    }
  }

  /**
   * Go to the frame after the one at `afterS`, and return its time, or undefined at the end.
   * `intervalS` is the expected time between frames.
   */
  private async next(afterS: number, intervalS: number): Promise<number | undefined> {
    const playedS = await this.play(intervalS);
    if (playedS !== undefined && playedS > afterS && playedS < afterS + 1.5 * intervalS) {
      return playedS;
    }
    for (let atS = afterS + 1.25 * intervalS; atS < this.video.duration; atS += intervalS / 2) {
      const foundS = await this.seek(atS);
      if (foundS !== undefined && foundS > afterS) return foundS;
    }
    return undefined;
  }

  /** Seek to `timeS`, and return the time of the frame there, or undefined if none is shown. */
  private seek(timeS: number): Promise<number | undefined> {
    return this.waitForFrame((giveUp, signal) => {
      // Animation frames stop in a hidden tab, as video frames do, so no frame is lost there.
      const giveUpSoon = () =>
        requestAnimationFrame(() => setTimeout(() => requestAnimationFrame(giveUp), SEEK_WAIT_MS));
      this.video.addEventListener("seeked", giveUpSoon, { signal });
      this.video.currentTime = timeS;
    });
  }

  /** Play until another frame is shown, and return its time, or undefined at the end. */
  private async play(intervalS: number): Promise<number | undefined> {
    const { video } = this;
    if (video.ended) return undefined;
    video.playbackRate = Math.min(1, Math.max(1 / 16, intervalS / DISPLAY_TIME_S));
    return this.waitForFrame((giveUp, signal) => {
      video.addEventListener("ended", giveUp, { signal });
      video.play().catch(giveUp);
    });
  }

  /** Run `action`, then pause at the next frame that is shown, copy it and return its time. */
  private waitForFrame(action: (giveUp: () => void, signal: AbortSignal) => void) {
    const { video, picture } = this;
    return this.wait<number | undefined>((done, signal) => {
      const request = video.requestVideoFrameCallback((_, { mediaTime }) => {
        video.pause();
        picture.getContext("2d")?.drawImage(video, 0, 0, picture.width, picture.height);
        done(mediaTime);
      });
      signal.addEventListener("abort", () => video.cancelVideoFrameCallback(request));
      action(() => done(undefined), signal);
    });
  }

  /**
   * Wait until `listen` calls back, or throw if the video fails or the reading is stopped. The
   * signal that `listen` receives aborts when the wait is over.
   */
  private async wait<T>(listen: (done: (value: T) => void, signal: AbortSignal) => void) {
    this.signal.throwIfAborted();
    if (this.video.error) throw unplayable();
    const listeners = new AbortController();
    const { signal } = listeners;
    try {
      return await new Promise<T>((resolve, reject) => {
        this.signal.addEventListener("abort", () => reject(this.signal.reason), { signal });
        this.video.addEventListener("error", () => reject(unplayable()), { signal });
        listen(resolve, signal);
      });
    } finally {
      listeners.abort();
    }
  }
}
