import { TrackerError } from "./errors";

/** The folder of the tracker's files and their sizes in bytes, prepended by `plugin.ts`. */
declare const BUILD: { folder: string; sizes: Record<string, number> };

/** A WebAssembly module with one SIMD instruction. The package picks its build by the same test. */
const SIMD_PROBE = [
  0, 97, 115, 109, 1, 0, 0, 0, 1, 4, 1, 96, 0, 0, 3, 2, 1, 0, 10, 9, 1, 7, 0, 65, 0, 253, 15, 26,
  11,
];
const hasSimd = globalThis.WebAssembly?.validate(new Uint8Array(SIMD_PROBE));
const UNUSED_BUILD = hasSimd ? "hands_solution_wasm_bin" : "hands_solution_simd_wasm_bin";
const NEEDED = Object.entries(BUILD.sizes).filter(([name]) => !name.startsWith(UNUSED_BUILD));

/** Return the path at which the server has one of the package's files. */
export function trackerUrl(name: string): string {
  return `/${BUILD.folder}/${name}`;
}

/** The paths of all files that the tracker requests in this browser. */
export const TRACKER_FILES: string[] = NEEDED.map(([name]) => trackerUrl(name));

/**
 * Download the tracker's files, and return their contents by name.
 *
 * @param onProgress - Receives the share of the bytes that has arrived, from 0 to 1.
 * @param signal - Aborts the download.
 */
export async function downloadFiles(
  onProgress: (share: number) => void,
  signal?: AbortSignal,
): Promise<Map<string, ArrayBuffer>> {
  const totalBytes = NEEDED.reduce((sum, [, size]) => sum + size, 0);
  const files = new Map<string, ArrayBuffer>();
  let receivedBytes = 0;
  for (const [name, size] of NEEDED) {
    const onBytes = (count: number) => {
      receivedBytes += count;
      onProgress(receivedBytes / totalBytes);
    };
    try {
      files.set(name, await download(trackerUrl(name), size, onBytes, signal));
    } catch (error) {
      throw signal?.aborted ? signal.reason : downloadError(error);
    }
  }
  return files;
}

/** Return the error for a file of the tracker that did not arrive. */
export function downloadError(cause: unknown): TrackerError {
  if (cause instanceof TrackerError) return cause;
  const message = "The hand tracker could not be downloaded. Check the connection, and try again.";
  return new TrackerError("download", message, cause);
}

async function download(
  url: string,
  size: number,
  onBytes: (count: number) => void,
  signal?: AbortSignal,
): Promise<ArrayBuffer> {
  const response = await fetch(url, { signal });
  if (!response.ok || !response.body) {
    throw new TrackerError(
      "download",
      `The server did not send the hand tracker (status ${response.status}). Reload the page, and try again.`,
    );
  }
  const bytes = new Uint8Array(size);
  const reader = response.body.getReader();
  let length = 0;
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    bytes.set(part.value, length);
    length += part.value.length;
    onBytes(part.value.length);
  }
  if (length < size) throw new Error(`${url} ended after ${length} of ${size} bytes.`);
  return bytes.buffer;
}
