import { effect } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Callout } from "../ui/feedback";
import { Playback } from "./playback";
import { PlaybackControls } from "./playback-controls";
import { startTicker } from "./ticker";
import "./video-player.css";

const STEPS_PER_S = 30;

/**
 * A playback that takes its time from the video element, so that nothing is skipped while the video
 * buffers.
 */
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
  /** Start at once and loop. */
  autoplay?: boolean;
  onReady?: (playback: Playback) => void;
  /** Called when the video cannot be played, instead of showing the error message. */
  onUnplayable?: () => void;
  /** Overlaid on the picture. */
  children?: ComponentChildren;
}

/**
 * A muted video with the same controls and shortcuts as the avatar's player, so that neither medium
 * is easier to examine in a study.
 */
export function VideoPlayer({ src, autoplay, onReady, onUnplayable, children }: Props) {
  const [loaded, setLoaded] = useState<{ video: HTMLVideoElement; playback: Playback }>();
  const [failed, setFailed] = useState(false);
  const fail = onUnplayable ?? (() => setFailed(true));

  function onLoaded(video: HTMLVideoElement) {
    // If Chromium cannot decode a file's video track, it plays the audio and reports no error.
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
            onLoadedData={(event) => loaded || onLoaded(event.currentTarget)}
            onError={fail}
          />
          {loaded && children}
        </div>
      </div>
      {failed && (
        <Callout tone="danger">The video cannot be played. Reload the page to try again.</Callout>
      )}
      {loaded && <PlaybackControls playback={loaded.playback} />}
    </>
  );
}
