// Opens the phone's front camera and paces the reading of its frames.

/** Why the camera gives no pictures. */
export type CameraFailure = "blocked" | "no-camera" | "busy";

/** A failure of the camera. */
export class CameraError extends Error {
  constructor(readonly failure: CameraFailure) {
    super(failure);
  }
}

const FRAME_TIMEOUT_MS = 8000;
const BRIGHTNESS_GRID_PX = 16;

/**
 * Show the front camera's picture in `video` until `signal` aborts, and then release the camera.
 *
 * @throws {@link CameraError} if the camera cannot be opened.
 */
export async function openCamera(video: HTMLVideoElement, signal: AbortSignal): Promise<void> {
  if (!navigator.mediaDevices) throw new CameraError("no-camera");
  const stream = await navigator.mediaDevices
    .getUserMedia({ video: { facingMode: "user", width: 640, height: 480, frameRate: 30 } })
    .catch(({ name }: Error) => {
      if (/NotAllowed|Security/.test(name)) throw new CameraError("blocked");
      throw new CameraError(
        /NotFound|Overconstrained|NotSupported/.test(name) ? "no-camera" : "busy",
      );
    });
  function release() {
    for (const track of stream.getTracks()) track.stop();
    video.srcObject = null;
  }
  // The patient may have left while the browser was asking for permission.
  if (signal.aborted) return release();
  signal.addEventListener("abort", release);
  video.srcObject = stream;
  // A video that does not play gives no frames, which `nextFrame` reports.
  video.play().catch(() => {});
}

/**
 * Wait until `video` shows a new frame, and return the frame's time in seconds.
 *
 * @throws {@link CameraError} if no frame comes, or the reason of `signal` if that aborts.
 */
export function nextFrame(video: HTMLVideoElement, signal: AbortSignal): Promise<number> {
  const waiting = new AbortController();
  let timer: ReturnType<typeof setTimeout>;
  return new Promise<number>((resolve, reject) => {
    signal.throwIfAborted();
    signal.addEventListener("abort", () => reject(signal.reason), { signal: waiting.signal });
    timer = setTimeout(() => reject(new CameraError("busy")), FRAME_TIMEOUT_MS);
    if (video.requestVideoFrameCallback) {
      video.requestVideoFrameCallback((nowMs, { captureTime }) =>
        resolve((captureTime ?? nowMs) / 1000),
      );
      return;
    }
    // Firefox before 132 has no frame callback, and counts the frames that it has painted.
    const position = () =>
      (video as { mozPaintedFrames?: number }).mozPaintedFrames || video.currentTime;
    const shown = position();
    requestAnimationFrame(function poll(nowMs) {
      if (position() !== shown) resolve(nowMs / 1000);
      else if (!waiting.signal.aborted) requestAnimationFrame(poll);
    });
  }).finally(() => {
    clearTimeout(timer);
    waiting.abort();
  });
}

/** Return the mean brightness of the frame that `video` shows, from 0 to 1. */
export function brightness(video: HTMLVideoElement): number {
  const size = BRIGHTNESS_GRID_PX;
  const canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  if (!context) return 1;
  context.drawImage(video, 0, 0, size, size);
  const { data } = context.getImageData(0, 0, size, size);
  const sum = data.reduce((total, value, index) => (index % 4 === 3 ? total : total + value), 0);
  return sum / (3 * 255 * size * size);
}
