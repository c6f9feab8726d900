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
  /**
   * Called before `onPress` and inside the browser's own event, for requests that need a user
   * gesture. A tap calls it twice: when the touch ends, and on the click.
   */
  onGesture?: (event: Event) => void;
  children: ComponentChildren;
}

/** A large button that accepts sliding and long touches, and ignores rapidly repeated taps. */
export function Button({ kind, lang, onPress, onGesture, children }: Props) {
  const touchStarted = useRef(false);
  const touchAccepted = useRef(false);
  const fallbackTimer = useRef<ReturnType<typeof setTimeout>>(undefined);

  function press(click?: Event) {
    clearTimeout(fallbackTimer.current);
    if (!acceptTap()) return;
    if (click) onGesture?.(click);
    onPress();
  }

  function onPointerDown({ pointerType }: PointerEvent) {
    touchStarted.current = pointerType !== "mouse" && !ignoringTaps.value;
  }

  function onPointerUp({ currentTarget, clientX, clientY }: TargetedPointerEvent<HTMLElement>) {
    const { left, right, top, bottom } = currentTarget.getBoundingClientRect();
    const outsidePx = Math.max(left - clientX, clientX - right, top - clientY, clientY - bottom);
    touchAccepted.current = touchStarted.current && outsidePx < TOUCH_SLOP_PX;
    if (touchAccepted.current) fallbackTimer.current = setTimeout(() => press(), CLICK_TIMEOUT_MS);
    touchStarted.current = false;
  }

  function onTouchEnd(event: TouchEvent) {
    if (touchAccepted.current) onGesture?.(event);
    touchAccepted.current = false;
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
      onTouchEnd={onTouchEnd}
    >
      {children}
    </button>
  );
}
