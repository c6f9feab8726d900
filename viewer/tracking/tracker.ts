/**
 * Hand tracking in the browser, for the patient's page and the upload page. This is the only module
 * that knows the interface of MediaPipe Hands. `follower.ts` picks the moving hand from its results.
 *
 * @packageDocumentation
 */

import type { Hands, HandsConfig, Options, Results } from "@mediapipe/hands";
import { TrackerError } from "./errors";
import { downloadError, downloadFiles, trackerUrl } from "./files";
import type { TrackedHand } from "./landmarks";

export { TrackerError } from "./errors";
export { TRACKER_FILES } from "./files";
export type { TrackedHand } from "./landmarks";

export interface Tracker {
  /**
   * Return the hands in a frame, at most two and in no fixed order. The frame must not be mirrored.
   * Await each call before the next.
   */
  track(frame: HTMLVideoElement | HTMLCanvasElement): Promise<TrackedHand[]>;
  /** Free the tracker, and with it the last frame that it saw. */
  close(): void;
}

/** The globals that the package's scripts define. */
const mediapipe = window as unknown as {
  Hands?: new (config: HandsConfig) => Hands;
  /** The Emscripten settings of the instance that is starting. */
  createMediapipeSolutionsPackedAssets: object;
};

/** The last start of an instance. Instances start one at a time, because they share globals. */
let lastStart: Promise<unknown> = Promise.resolve();

/**
 * Download and start a tracker. After a failure or an abort, call this again to retry.
 *
 * @param onProgress - Receives the share of the download that has arrived, from 0 to 1.
 * @param signal - Aborts the loading. The promise then rejects with the signal's reason.
 * @throws {@link TrackerError} If the browser cannot run the tracker, or its files do not arrive.
 */
export async function loadTracker(
  onProgress: (share: number) => void,
  signal?: AbortSignal,
): Promise<Tracker> {
  const useGpu = hasRealGpu();
  const files = await downloadFiles(onProgress, signal);
  const starting = lastStart.then(() => start(files, useGpu));
  lastStart = starting.catch(() => undefined);
  const tracker = await starting;
  if (signal?.aborted) {
    tracker.close();
    throw signal.reason;
  }
  return tracker;
}

/** Return whether WebGL runs on hardware, and throw if the browser cannot run the tracker at all. */
function hasRealGpu(): boolean {
  const canvas = document.createElement("canvas");
  const gl = canvas.getContext("webgl2") ?? canvas.getContext("webgl");
  if (!gl || !globalThis.WebAssembly) {
    const missing = gl ? "WebAssembly" : "WebGL";
    throw new TrackerError(
      "unsupported",
      `The hand tracker needs ${missing}, which this browser lacks or has switched off.`,
    );
  }
  const info = gl.getExtension("WEBGL_debug_renderer_info");
  const renderer = `${gl.getParameter(info?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER)}`;
  gl.getExtension("WEBGL_lose_context")?.loseContext();
  return !/swiftshader|llvmpipe|softpipe|software|basic render/i.test(renderer);
}

async function start(files: Map<string, ArrayBuffer>, useGpu: boolean): Promise<Tracker> {
  if (!mediapipe.Hands) await runScript(trackerUrl("hands.js"));
  if (!mediapipe.Hands) throw downloadError(undefined);

  // Emscripten takes the two large files from memory: its own download hangs if it fails. The
  // package creates these settings itself, and `locateFile` is the first callback after that.
  const preloaded = {
    wasmBinary: [...files].find(([name]) => name.endsWith(".wasm"))?.[1],
    getPreloadedPackage: () => files.get("hands_solution_packed_assets.data"),
    print: console.debug,
    printErr: console.debug,
  };
  const hands = new mediapipe.Hands({
    locateFile(name) {
      Object.assign(mediapipe.createMediapipeSolutionsPackedAssets, preloaded);
      return trackerUrl(name);
    },
  });
  // An emulated GPU is several times slower than the CPU. With a real one, the package's default
  // applies, which is the GPU except on iOS.
  const processor = useGpu ? {} : { useCpuInference: true };
  // Limited to one hand, the tracker may follow the one that rests.
  hands.setOptions({ maxNumHands: 2, modelComplexity: 0, ...processor } as Options);

  let results: Results | undefined;
  hands.onResults((latest) => {
    results = latest;
    // The results hold a copy of the frame, which nothing needs.
    if (latest.image instanceof ImageBitmap) latest.image.close();
  });

  let isClosed = false;
  let lastFrame: Promise<unknown> = Promise.resolve();
  const tracker: Tracker = {
    async track(frame) {
      const isVideo = frame instanceof HTMLVideoElement;
      const aspect = isVideo ? frame.videoWidth / frame.videoHeight : frame.width / frame.height;
      // A video has no size until its first frame, and an empty frame would crash the tracker.
      if (isClosed || !(aspect > 0)) return [];
      results = undefined;
      const sending = hands.send({ image: frame });
      lastFrame = sending.catch(() => undefined);
      try {
        await sending;
      } catch (error) {
        const message = "The hand tracker stopped. Close other tabs and apps, and try again.";
        throw new TrackerError("crashed", message, error);
      }
      return results ? toTrackedHands(results, aspect) : [];
    },
    close() {
      if (isClosed) return;
      isClosed = true;
      // Closing fails if the tracker has crashed, and then there is nothing left to free.
      lastFrame.then(() => hands.close()).catch(() => undefined);
    },
  };
  // The first frame loads the models, which would otherwise delay the caller's first frame.
  await tracker.track(blankFrame()).catch((error) => {
    tracker.close();
    throw error;
  });
  return tracker;
}

function blankFrame(): HTMLCanvasElement {
  const canvas = document.createElement("canvas");
  canvas.getContext("2d")?.fillRect(0, 0, canvas.width, canvas.height);
  return canvas;
}

function runScript(src: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src });
    script.onload = () => resolve();
    script.onerror = (event) => reject(downloadError(event));
    document.head.append(script);
  });
}

/** Convert the package's results for a frame whose width is `aspect` times its height. */
function toTrackedHands(results: Results, aspect: number): TrackedHand[] {
  return results.multiHandLandmarks.map((points, index) => {
    const handedness = results.multiHandedness[index];
    return {
      // The package gives x and z in picture widths, and y in picture heights.
      landmarks: Float32Array.from(points.flatMap(({ x, y, z }) => [x * aspect, y, z * aspect])),
      // The package assumes a mirrored picture, so it names the opposite side.
      side: handedness?.label === "Left" ? "right" : "left",
      confidence: handedness?.score ?? 0,
    };
  });
}
