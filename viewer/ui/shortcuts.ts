import { useLayoutEffect, useRef } from "preact/hooks";

const CONSUMES_ALL_KEYS = "input:not([type=range], [type=checkbox]), select, textarea, dialog *";
const CONSUMES_SPACE = "button, summary, [type=checkbox]";

/** Keyboard handlers by `KeyboardEvent.key`, with letters in lower case. */
export type Shortcuts = Record<string, (event: KeyboardEvent) => void>;

/**
 * Register page-wide keyboard shortcuts while the component is mounted. A key is ignored if Alt,
 * Ctrl or Meta is held, or if the focused control uses that key itself.
 */
export function useShortcuts(shortcuts: Shortcuts): void {
  const latest = useRef(shortcuts);
  latest.current = shortcuts;
  useLayoutEffect(() => {
    function onKeyDown(event: KeyboardEvent) {
      const { key, altKey, ctrlKey, metaKey } = event;
      const target = event.target as Element;
      if (altKey || ctrlKey || metaKey || target.matches(CONSUMES_ALL_KEYS)) return;
      if (key === " " && target.matches(CONSUMES_SPACE)) return;
      const action = latest.current[key.length === 1 ? key.toLowerCase() : key];
      if (!action) return;
      event.preventDefault();
      action(event);
    }
    document.addEventListener("keydown", onKeyDown);
    return () => document.removeEventListener("keydown", onKeyDown);
  }, []);
}
