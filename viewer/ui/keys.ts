import { useLayoutEffect, useRef } from "preact/hooks";

const TAKES_ALL_KEYS = "input:not([type=range], [type=checkbox]), select, textarea, dialog *";
const TAKES_SPACE = "button, summary, [type=checkbox]";

/** By `KeyboardEvent.key`, letters in lower case. */
export type KeyActions = Record<string, (event: KeyboardEvent) => void>;

/** Acts on keys anywhere in the page, unless the focused control has a use for them. */
export function useKeys(actions: KeyActions): void {
  const latest = useRef(actions);
  latest.current = actions;
  useLayoutEffect(() => {
    function onKeyDown(event: KeyboardEvent) {
      const { key, altKey, ctrlKey, metaKey } = event;
      const target = event.target as Element;
      if (altKey || ctrlKey || metaKey || target.matches(TAKES_ALL_KEYS)) return;
      if (key === " " && target.matches(TAKES_SPACE)) return;
      const action = latest.current[key.length === 1 ? key.toLowerCase() : key];
      if (!action) return;
      event.preventDefault();
      action(event);
    }
    document.addEventListener("keydown", onKeyDown);
    return () => document.removeEventListener("keydown", onKeyDown);
  }, []);
}
