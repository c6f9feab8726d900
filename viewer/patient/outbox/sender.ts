// The sender's side of docs/protocol.md: one try at getting one take to the server.
import { ApiError, api, unwrap } from "../../api/client";
import type { Assessed, Assessment, End, Hello, Ready, Refusal, Stored } from "../../api/schema";
import { giveUpAfter } from "../clock";
import type { Take } from "../store/database";
import { growth, readTake } from "./takes";

const OPENING_MS = 5000;
const SILENCE_MS = 20_000;
const POSTING_MS = 120_000;

class NoSocket extends Error {}

/** Follows a take that is still being recorded. Resolves once the server has all of it. */
export async function sendTake(take: Take, token: string): Promise<Assessment> {
  const hello: Hello = {
    type: "hello",
    version: 1,
    token,
    recording: take.id,
    ...take.step,
    sensors: [take.placement],
    recorded_at: take.recordedAt,
    visit: take.visit,
  };
  try {
    return await overSocket(hello);
  } catch (error) {
    // An iPhone opens no socket under a certificate of `--lan`, and some networks pass none.
    if (error instanceof NoSocket) return inOneRequest(hello);
    throw error;
  }
}

function overSocket(hello: Hello): Promise<Assessment> {
  const id = hello.recording;
  const socket = new WebSocket(`${location.origin.replace("http", "ws")}/api/v1/stream`);
  const listening = new AbortController();
  const { signal } = listening;
  let watchdog: ReturnType<typeof setTimeout>;

  return new Promise<Assessment>((resolve, reject) => {
    let opened = false;
    let ended = false;
    let nextBatch: number | undefined;
    let sending = Promise.resolve();

    function lost() {
      reject(opened ? new ApiError("unreachable", "The socket broke.") : new NoSocket());
    }

    async function sendWhatIsNew() {
      if (nextBatch === undefined || ended) return;
      const { batches, end } = await readTake(id, nextBatch);
      if (socket.readyState !== socket.OPEN) return;
      for (const batch of batches) socket.send(batch);
      nextBatch += batches.length;
      if (end)
        socket.send(JSON.stringify({ type: "end", batches: nextBatch, ...end } satisfies End));
      ended = end !== undefined;
    }

    function catchUp() {
      sending = sending.then(sendWhatIsNew).catch(reject);
    }

    function expectWithin(durationMs: number) {
      clearTimeout(watchdog);
      watchdog = setTimeout(lost, durationMs);
    }

    socket.onopen = () => {
      opened = true;
      expectWithin(SILENCE_MS);
      socket.send(JSON.stringify(hello));
    };
    socket.onmessage = ({ data }) => {
      expectWithin(SILENCE_MS);
      const message: Ready | Stored | Assessed | Refusal = JSON.parse(data);
      if (message.type === "assessed") resolve(message.assessment);
      if (message.type === "error") reject(new ApiError(message.code, message.message));
      if (message.type === "ready") {
        nextBatch = message.next_batch;
        catchUp();
      }
    };
    socket.onclose = lost;
    addEventListener("offline", lost, { signal });
    growth.addEventListener(id, catchUp, { signal });
    expectWithin(OPENING_MS);
  }).finally(() => {
    clearTimeout(watchdog);
    listening.abort();
    socket.close();
  });
}

async function inOneRequest(hello: Hello): Promise<Assessment> {
  const { batches, end } = await readTake(hello.recording, 0);
  if (!end) throw new ApiError("unreachable", "The take is still being recorded.");
  const last: End = { type: "end", batches: batches.length, ...end };
  const body = new Blob([hello, ...batches, last].flatMap(framed));
  const reply = api.POST("/api/v1/stream", {
    body: "",
    bodySerializer: () => body,
    headers: { "Content-Type": "application/octet-stream" },
    signal: giveUpAfter(POSTING_MS),
  });
  return (await unwrap(reply)).assessment;
}

function framed(message: Hello | End | ArrayBuffer): BlobPart[] {
  const isText = !(message instanceof ArrayBuffer);
  const bytes = isText ? new TextEncoder().encode(JSON.stringify(message)) : message;
  const header = new DataView(new ArrayBuffer(5));
  header.setUint8(0, Number(isText));
  header.setUint32(1, bytes.byteLength, true);
  return [header, bytes];
}
