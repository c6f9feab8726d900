/**
 * The building blocks of the patient's screens, made for people with a tremor. Start reading here;
 * `tap-debounce.ts` filters repeated taps and `screen.tsx` is the layout.
 *
 * @packageDocumentation
 */

import type { ComponentChildren, TargetedPointerEvent } from "preact";
import { useRef } from "preact/hooks";
import { acceptTap, ignoringTaps } from "./tap-debounce";

/**
 * How long to wait for a click after a touch ends. Browsers send none for a touch that slid or
 * lasted long, but such a touch must press the button too.
 */
const CLICK_TIMEOUT_MS = 120;
/** How far outside the button a touch may end and still count: half the gap between two buttons. */
const TOUCH_SLOP_PX = 12;

interface Props {
  kind?: "primary" | "quiet";
  lang?: string;
  onPress: () => void;
  children: ComponentChildren;
}

/** A large button that accepts sliding and long touches, and ignores rapidly repeated taps. */
export function Button({ kind, lang, onPress, children }: Props) {
  const touchStarted = useRef(false);
  const fallbackTimer = useRef<ReturnType<typeof setTimeout>>(undefined);

  function press() {
    clearTimeout(fallbackTimer.current);
    if (acceptTap()) onPress();
  }

  function onPointerDown({ pointerType }: PointerEvent) {
    touchStarted.current = pointerType !== "mouse" && !ignoringTaps.value;
  }

  function onPointerUp({ currentTarget, clientX, clientY }: TargetedPointerEvent<HTMLElement>) {
    const { left, right, top, bottom } = currentTarget.getBoundingClientRect();
    const outsidePx = Math.max(left - clientX, clientX - right, top - clientY, clientY - bottom);
    if (touchStarted.current && outsidePx < TOUCH_SLOP_PX)
      fallbackTimer.current = setTimeout(press, CLICK_TIMEOUT_MS);
    touchStarted.current = false;
  }

  return (
    <button
      type="button"
      class={kind}
      lang={lang}
      aria-disabled={ignoringTaps.value}
      onClick={press}
      onPointerDown={onPointerDown}
      onPointerUp={onPointerUp}
    >
      {children}
    </button>
  );
}
