// Where site data is blocked, the mere mention of `localStorage` throws.

type Key = "language" | "token";

export function recall(key: Key): string | null {
  try {
    return localStorage.getItem(`kinetar-${key}`);
  } catch {
    return null;
  }
}

export function remember(key: Key, value: string): void {
  try {
    localStorage.setItem(`kinetar-${key}`, value);
  } catch {
    // The link and the phone's language stand in for it.
  }
}
