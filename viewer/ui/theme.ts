import { signal } from "@preact/signals";

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const current = () => (prefersDark.matches ? "dark" : "light");

/** For canvases, which style sheets do not reach. */
export const theme = signal<"light" | "dark">(current());

prefersDark.addEventListener("change", () => {
  theme.value = current();
});

/** The present value of a custom property of tokens.css. */
export function token(name: `--${string}`): string {
  return getComputedStyle(document.documentElement).getPropertyValue(name);
}
