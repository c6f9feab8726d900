import type { Finished, PoseLayout, Refusal, Seen, SenderPresence } from "../../api/schema";
import { decodeFrames, type Frame } from "./frames";

const FIRST_RETRY_MS = 500;
const MAX_RETRY_MS = 8000;
/**
 * Acknowledge four times per flow-control window of the server. Each acknowledgement costs the
 * server about as much as a batch.
 */
const MESSAGES_PER_ACK = 10;

/** The state of the live socket. `sender-away` means that the patient's device has disconnected. */
export type Connection =
  | { state: "connecting" | "live" | "sender-away" | "reconnecting" | "finished" }
  | { state: "refused"; message: string };

interface Listener {
  onConnection(connection: Connection): void;
  onFrames(frames: Frame[], frameRateHz: number): void;
}

/**
 * Open a recording's live socket. After a disconnect, reconnect with exponential backoff until the
 * recording ends or the server refuses for good.
 *
 * @param id - The recording's id.
 * @param listener - Receives the changes of state and the decoded frames.
 * @returns A function that closes the socket.
 */
export function watchRecording(id: string, { onConnection, onFrames }: Listener): () => void {
  const url = new URL(`/api/v1/recordings/${id}/live`, location.origin.replace(/^http/, "ws"));
  let socket: WebSocket;
  let retryTimer: number | undefined;
  let retryMs = FIRST_RETRY_MS;

  function connect() {
    let layout: PoseLayout | undefined;
    const seen: Seen = { type: "seen", messages: 0 };
    socket = new WebSocket(url);
    socket.binaryType = "arraybuffer";

    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer | string>) => {
      if (typeof data !== "string") {
        seen.messages++;
        if (seen.messages % MESSAGES_PER_ACK === 0) socket.send(JSON.stringify(seen));
        if (layout) onFrames(decodeFrames(data, layout), layout.frame_rate_hz);
        return;
      }
      const message: PoseLayout | SenderPresence | Finished | Refusal = JSON.parse(data);
      if (message.type === "layout") {
        layout = message;
      } else if (message.type === "sender") {
        retryMs = FIRST_RETRY_MS;
        onConnection({ state: message.connected ? "live" : "sender-away" });
      } else if (message.type === "finished") {
        stop();
        onConnection({ state: "finished" });
      } else if (message.type === "error" && !message.retry) {
        stop();
        onConnection({ state: "refused", message: message.message });
      }
    };

    socket.onclose = () => {
      onConnection({ state: "reconnecting" });
      retryTimer = setTimeout(connect, retryMs);
      retryMs = Math.min(2 * retryMs, MAX_RETRY_MS);
    };
  }

  function stop() {
    clearTimeout(retryTimer);
    socket.onmessage = socket.onclose = null;
    socket.close();
  }

  connect();
  return stop;
}
