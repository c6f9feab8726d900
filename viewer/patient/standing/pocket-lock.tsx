import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Button } from "../controls/button";
import { Screen } from "../controls/screen";
import { playTone } from "../sensing/cues";
import { onReading } from "../sensing/motion";

const KEYS = [1, 2, 3];
/** This much of gravity points out of a screen that leans back by 15° from the vertical. */
const MIN_FACING_UP_MS2 = 2.5;
const SMOOTHING = 0.1;
/** Without readings the screen counts as facing up, so that a failed sensor locks nobody out. */
const READING_TIMEOUT_MS = 1000;

interface Props {
  title: string;
  /** Says how to unlock. */
  hint: string;
  onUnlock: () => void;
  children: ComponentChildren;
}

/**
 * A screen for a phone in a pocket. It opens only to its three keys in order, while it faces up.
 * A screen that lies against the thigh never faces up, and any stray touch starts the count anew.
 */
export function PocketLock({ title, hint, onUnlock, children }: Props) {
  const [count, setCount] = useState(0);
  const latest = useRef({ upMs2: 0, atMs: -Infinity });

  useEffect(() => {
    const listeners = new AbortController();
    const { signal } = listeners;
    onReading(({ accelMs2: [, , z] }) => {
      if (Number.isNaN(z)) return;
      const { upMs2 } = latest.current;
      latest.current = { upMs2: upMs2 + SMOOTHING * (z - upMs2), atMs: performance.now() };
    }, signal);
    function onTouch({ target, isPrimary }: PointerEvent) {
      if (!isPrimary || !(target as Element).closest("button")) setCount(0);
    }
    addEventListener("pointerdown", onTouch, { signal });
    return () => listeners.abort();
  }, []);

  function press(key: number) {
    const { upMs2, atMs } = latest.current;
    const facesUp = upMs2 >= MIN_FACING_UP_MS2 || performance.now() - atMs > READING_TIMEOUT_MS;
    // A trembling finger may repeat the key that it has just pressed.
    if (facesUp && key === count) return;
    if (!facesUp || (key !== count + 1 && key !== 1)) return setCount(0);
    setCount(key % KEYS.length);
    if (key < KEYS.length) return;
    playTone(880, 0.08);
    onUnlock();
  }

  return (
    <Screen title={title} tone="recording">
      {children}
      <p class="hint">{hint}</p>
      <div class="unlock-keys">
        {KEYS.map((key) => (
          <Button key={key} onPress={() => press(key)}>
            {key <= count ? `${key} ✓` : key}
          </Button>
        ))}
      </div>
    </Screen>
  );
}
