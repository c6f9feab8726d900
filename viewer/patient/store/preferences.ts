// Where site data is blocked, even reading the `localStorage` property throws, so every access is
// guarded.

type Key = "language" | "token" | "screen-advice";

/** Return a stored preference, or null if there is none or storage is blocked. */
export function loadPreference(key: Key): string | null {
  try {
    return localStorage.getItem(`kinetar-${key}`);
  } catch {
    return null;
  }
}

/** Store a preference. Does nothing if storage is blocked. */
export function savePreference(key: Key, value: string): void {
  try {
    localStorage.setItem(`kinetar-${key}`, value);
  } catch {
    // Without storage, the token comes from the link and the language from the phone's settings.
  }
}
