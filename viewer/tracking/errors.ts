/**
 * Why the tracker failed: the browser lacks WebAssembly or WebGL, its files did not arrive, or it
 * stopped with an error of its own.
 */
export type TrackerFailure = "unsupported" | "download" | "crashed";

/** A failure of the tracker, with a message for people to read. */
export class TrackerError extends Error {
  readonly failure: TrackerFailure;

  constructor(failure: TrackerFailure, message: string, cause?: unknown) {
    super(message, { cause });
    this.failure = failure;
  }
}
