import { signal } from "@preact/signals";

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const currentTheme = () => (prefersDark.matches ? "dark" : "light");

/**
 * The current colour scheme. Canvases subscribe to it, because style sheets cannot restyle them.
 */
export const theme = signal<"light" | "dark">(currentTheme());

prefersDark.addEventListener("change", () => {
  theme.value = currentTheme();
});

/** Return the current value of a custom property from `tokens.css`. */
export function cssToken(name: `--${string}`): string {
  return getComputedStyle(document.documentElement).getPropertyValue(name);
}
