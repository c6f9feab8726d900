// The sender's side of docs/protocol.md: a single attempt to send one recording to the server.
import { ApiError, api, unwrap } from "../../api/client";
import type { Assessed, Assessment, End, Hello, Ready, Refusal, Stored } from "../../api/schema";
import { timeoutSignal } from "../core/timers";
import type { PendingRecording } from "../store/database";
import { readRecording, recordingChanges } from "./recordings";

const CONNECT_TIMEOUT_MS = 5000;
const IDLE_TIMEOUT_MS = 20_000;
const POST_TIMEOUT_MS = 120_000;
/** The protocol's limit on batches that are not yet acknowledged. Four sensors can reach it. */
const MAX_UNSTORED_BYTES = 1024 * 1024;

class SocketUnavailableError extends Error {}

/**
 * Send a stored recording over a WebSocket, or in one POST if no socket opens. Over a socket, a
 * recording in progress is streamed as it grows.
 *
 * @param recording - The recording, whose batches are read from the database.
 * @param token - The token of the patient's link.
 * @returns The assessment, once the server has the whole recording.
 * @throws {@link ApiError} if the connection fails or the server refuses the recording.
 */
export async function sendRecording(
  recording: PendingRecording,
  token: string,
): Promise<Assessment> {
  const hello: Hello = {
    type: "hello",
    version: 1,
    token,
    recording: recording.id,
    task: recording.step.task,
    side: recording.isStanding ? null : recording.step.side,
    sensors: recording.placements,
    recorded_at: recording.recordedAt,
    // From the visit, the server knows that a phone in the hand has its back against the palm.
    visit: recording.visit,
    height_m: null, // The server takes the plan's.
  };
  try {
    return await sendOverSocket(hello);
  } catch (error) {
    // An iPhone opens no WebSocket with the certificate of `--lan`, and some networks block
    // WebSockets.
    if (error instanceof SocketUnavailableError) return sendInOneRequest(hello);
    throw error;
  }
}

/** Open the WebSocket on which recordings are streamed. */
export function openStreamSocket(): WebSocket {
  return new WebSocket(`${location.origin.replace("http", "ws")}/api/v1/stream`);
}

function sendOverSocket(hello: Hello): Promise<Assessment> {
  const id = hello.recording;
  const socket = openStreamSocket();
  const listeners = new AbortController();
  const { signal } = listeners;
  let watchdog: ReturnType<typeof setTimeout>;

  return new Promise<Assessment>((resolve, reject) => {
    let opened = false;
    let ended = false;
    let nextBatch: number | undefined;
    let sending = Promise.resolve();
    // The sizes of the batches that have been sent but not acknowledged, oldest first.
    const unstoredSizes: number[] = [];
    let isThrottled = false;

    function onConnectionLost() {
      reject(
        opened ? new ApiError("unreachable", "The socket broke.") : new SocketUnavailableError(),
      );
    }

    async function sendNewBatches() {
      if (nextBatch === undefined || ended) return;
      const { batches, end } = await readRecording(id, nextBatch);
      if (socket.readyState !== socket.OPEN) return;
      let unstoredBytes = unstoredSizes.reduce((sum, size) => sum + size, 0);
      for (const batch of batches) {
        unstoredBytes += batch.byteLength;
        isThrottled = unstoredBytes > MAX_UNSTORED_BYTES;
        if (isThrottled) return;
        socket.send(batch);
        unstoredSizes.push(batch.byteLength);
        nextBatch++;
      }
      if (end)
        socket.send(
          JSON.stringify({ type: "end", batches: nextBatch, support: null, ...end } satisfies End),
        );
      ended = end !== undefined;
    }

    function queueSend() {
      sending = sending.then(sendNewBatches).catch(reject);
    }

    function resetWatchdog(durationMs: number) {
      clearTimeout(watchdog);
      watchdog = setTimeout(onConnectionLost, durationMs);
    }

    socket.onopen = () => {
      opened = true;
      resetWatchdog(IDLE_TIMEOUT_MS);
      socket.send(JSON.stringify(hello));
    };
    socket.onmessage = ({ data }) => {
      resetWatchdog(IDLE_TIMEOUT_MS);
      const message: Ready | Stored | Assessed | Refusal = JSON.parse(data);
      if (message.type === "assessed") resolve(message.assessment);
      if (message.type === "error") reject(new ApiError(message.code, message.message));
      if (message.type === "ready") {
        nextBatch = message.next_batch;
        queueSend();
      }
      if (message.type === "stored" && nextBatch !== undefined) {
        unstoredSizes.splice(0, unstoredSizes.length - (nextBatch - message.next_batch));
        if (isThrottled) {
          isThrottled = false;
          queueSend();
        }
      }
    };
    socket.onclose = onConnectionLost;
    addEventListener("offline", onConnectionLost, { signal });
    recordingChanges.addEventListener(id, queueSend, { signal });
    resetWatchdog(CONNECT_TIMEOUT_MS);
  }).finally(() => {
    clearTimeout(watchdog);
    listeners.abort();
    socket.close();
  });
}

async function sendInOneRequest(hello: Hello): Promise<Assessment> {
  const { batches, end } = await readRecording(hello.recording, 0);
  if (!end) throw new ApiError("unreachable", "The recording is still in progress.");
  const endMessage: End = { type: "end", batches: batches.length, support: null, ...end };
  const body = new Blob([hello, ...batches, endMessage].flatMap(frameMessage));
  const reply = api.POST("/api/v1/stream", {
    body: "",
    bodySerializer: () => body,
    headers: { "Content-Type": "application/octet-stream" },
    signal: timeoutSignal(POST_TIMEOUT_MS),
  });
  return (await unwrap(reply)).assessment;
}

function frameMessage(message: Hello | End | ArrayBuffer): BlobPart[] {
  const isText = !(message instanceof ArrayBuffer);
  const bytes = isText ? new TextEncoder().encode(JSON.stringify(message)) : message;
  const header = new DataView(new ArrayBuffer(5));
  header.setUint8(0, Number(isText));
  header.setUint32(1, bytes.byteLength, true);
  return [header, bytes];
}
