import { useSignal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import type { Pose } from "../../motion/clip";
import { startTicker } from "../../motion/ticker";
import { type History, JitterBuffer } from "./jitter-buffer";
import { type Connection, watch } from "./socket";

/** A recording in progress as signals. They keep their last values once it is `over`. */
export function useFeed(id: string, over: boolean) {
  const connection = useSignal<Connection>({ state: "connecting" });
  const pose = useSignal<Pose>();
  const missing = useSignal(false);
  const history = useSignal<History>();

  useEffect(() => {
    if (over) return;
    let buffer: JitterBuffer | undefined;
    let shown: number | undefined;

    const stopWatching = watch(id, {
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
      if (buffer.due === shown) return;
      shown = buffer.due;
      history.value = buffer.history();
      const { frame } = buffer;
      if (frame) pose.value = { ...frame, timeS: 0 };
    });

    return () => {
      stopTicker();
      stopWatching();
      missing.value = false;
    };
  }, [id, over, connection, pose, missing, history]);

  return { connection, pose, missing, history };
}
