import { useEffect } from "preact/hooks";
import type { Playback } from "./playback";

const TAKES_ALL_KEYS = "input:not([type=range]), select, textarea, dialog *";
const TAKES_SPACE = "button, summary";

/** Drives a playback from the keyboard, wherever the focused control has no use for the key. */
export function usePlaybackKeys(playback: Playback): void {
  useEffect(() => {
    function onKeyDown(event: KeyboardEvent) {
      const target = event.target as Element;
      if (event.altKey || event.ctrlKey || event.metaKey || target.matches(TAKES_ALL_KEYS)) return;
      if (event.key === " " && target.matches(TAKES_SPACE)) return;

      const stride = event.shiftKey ? playback.frameRateHz : 1;
      const actions: Record<string, () => void> = {
        " ": () => playback.toggle(),
        ArrowLeft: () => playback.step(-stride),
        ArrowRight: () => playback.step(stride),
        Home: () => playback.seek(0),
        End: () => playback.seek(playback.durationS),
      };
      const action = actions[event.key];
      if (!action) return;
      event.preventDefault();
      action();
    }
    document.addEventListener("keydown", onKeyDown);
    return () => document.removeEventListener("keydown", onKeyDown);
  }, [playback]);
}
