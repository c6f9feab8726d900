import type { ComponentChildren, TargetedPointerEvent } from "preact";
import { useRef } from "preact/hooks";
import { acceptTap, ignoringTaps } from "./taps";

/** A browser sends no click for a touch that slid or stayed long. Such a touch presses too. */
const CLICK_DUE_MS = 120;
/** Half the space between two buttons. */
const NEAR_PX = 12;

interface Props {
  kind?: "primary" | "quiet";
  lang?: string;
  onPress: () => void;
  children: ComponentChildren;
}

export function Button({ kind, lang, onPress, children }: Props) {
  const landed = useRef(false);
  const withoutClick = useRef<ReturnType<typeof setTimeout>>(undefined);

  function press() {
    clearTimeout(withoutClick.current);
    if (acceptTap()) onPress();
  }

  function land({ pointerType }: PointerEvent) {
    landed.current = pointerType !== "mouse" && !ignoringTaps.value;
  }

  function lift({ currentTarget, clientX, clientY }: TargetedPointerEvent<HTMLElement>) {
    const { left, right, top, bottom } = currentTarget.getBoundingClientRect();
    const outsidePx = Math.max(left - clientX, clientX - right, top - clientY, clientY - bottom);
    if (landed.current && outsidePx < NEAR_PX)
      withoutClick.current = setTimeout(press, CLICK_DUE_MS);
    landed.current = false;
  }

  return (
    <button
      type="button"
      class={kind}
      lang={lang}
      aria-disabled={ignoringTaps.value}
      onClick={press}
      onPointerDown={land}
      onPointerUp={lift}
    >
      {children}
    </button>
  );
}
