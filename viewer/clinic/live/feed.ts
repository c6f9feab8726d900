import { useSignal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import type { Pose } from "../../motion/clip";
import { startTicker } from "../../motion/ticker";
import { type AngleHistory, JitterBuffer } from "./jitter-buffer";
import { type Connection, watchRecording } from "./socket";

/**
 * Subscribe to a recording in progress, and play it through a jitter buffer.
 *
 * @param id - The recording's id.
 * @param ended - When true, the socket is closed, and the pose and history keep their last values.
 * @returns Signals for the connection, the pose, whether data is missing, and the recent angles.
 */
export function useLiveFeed(id: string, ended: boolean) {
  const connection = useSignal<Connection>({ state: "connecting" });
  const pose = useSignal<Pose>();
  const missing = useSignal(false);
  const history = useSignal<AngleHistory>();

  useEffect(() => {
    if (ended) return;
    let buffer: JitterBuffer | undefined;
    let shownFrameNumber: number | undefined;

    const stopWatching = watchRecording(id, {
      onConnection(change) {
        connection.value = change;
      },
      onFrames(frames, frameRateHz) {
        buffer ??= new JitterBuffer(frameRateHz);
        for (const frame of frames) buffer.push(frame);
      },
    });

    const stopTicker = startTicker((elapsedS) => {
      if (!buffer) return;
      buffer.advance(elapsedS);
      missing.value = buffer.missing;
      if (buffer.due === shownFrameNumber) return;
      shownFrameNumber = buffer.due;
      history.value = buffer.history();
      const { frame } = buffer;
      if (frame) pose.value = { ...frame, timeS: 0, root: buffer.root() };
    });

    return () => {
      stopTicker();
      stopWatching();
      missing.value = false;
    };
  }, [id, ended, connection, pose, missing, history]);

  return { connection, pose, missing, history };
}
