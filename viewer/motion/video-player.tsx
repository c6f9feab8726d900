import { effect } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Callout } from "../ui/feedback";
import { Playback } from "./playback";
import { startTicker } from "./ticker";
import { Transport } from "./transport";
import "./video-player.css";

const STEPS_PER_S = 30;

/** The video keeps the time, so that one which is still loading skips nothing. */
class VideoPlayback extends Playback {
  constructor(private readonly video: HTMLVideoElement) {
    super(Math.floor(video.duration * STEPS_PER_S) + 1, STEPS_PER_S);
  }

  override pause(): void {
    this.video.pause();
    super.pause();
  }

  override seek(timeS: number): void {
    super.seek(timeS);
    this.video.currentTime = this.timeS.value;
  }

  protected override play(): void {
    this.video.play().catch(() => this.pause());
    this.stopTicker.value = startTicker(() => {
      super.seek(this.video.currentTime);
      if (this.video.ended) this.pause();
    });
  }
}

interface Props {
  src: string;
  /** Loops it at once. */
  autoplay?: boolean;
  onReady?: (playback: Playback) => void;
  /** Takes the place of the message. */
  onUnplayable?: () => void;
  /** Lies on the picture. */
  children?: ComponentChildren;
}

/** It has the avatar's controls and keys, so that neither medium is the easier to look at. */
export function VideoPlayer({ src, autoplay, onReady, onUnplayable, children }: Props) {
  const [loaded, setLoaded] = useState<{ video: HTMLVideoElement; playback: Playback }>();
  const [failed, setFailed] = useState(false);
  const fail = onUnplayable ?? (() => setFailed(true));

  function begin(video: HTMLVideoElement) {
    // Chromium plays the sound of a file whose pictures it cannot decode, and calls that no error.
    if (video.videoWidth === 0 || !Number.isFinite(video.duration)) return fail();
    const playback = new VideoPlayback(video);
    if (autoplay) {
      playback.toggleLoop();
      playback.toggle();
    }
    setLoaded({ video, playback });
    onReady?.(playback);
  }

  useEffect(() => {
    if (!loaded) return;
    const { video, playback } = loaded;
    const stop = effect(() => {
      video.playbackRate = playback.speed.value;
      video.loop = playback.looping.value;
    });
    return () => {
      stop();
      playback.pause();
    };
  }, [loaded]);

  const ratio = loaded ? loaded.video.videoWidth / loaded.video.videoHeight : 16 / 9;
  return (
    <>
      <div class="video-stage">
        <div class="video-picture" style={{ "--ratio": ratio }}>
          <video
            src={src}
            muted
            playsInline
            preload="auto"
            disablePictureInPicture
            onLoadedData={(event) => loaded || begin(event.currentTarget)}
            onError={fail}
          />
          {loaded && children}
        </div>
      </div>
      {failed && (
        <Callout tone="danger">The video cannot be played. Reload the page to try again.</Callout>
      )}
      {loaded && <Transport playback={loaded.playback} />}
    </>
  );
}
