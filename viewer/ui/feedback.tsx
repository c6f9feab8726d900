import { CircleAlert, Info, LoaderCircle, type LucideIcon, TriangleAlert } from "lucide-preact";
import type { ComponentChildren } from "preact";
import "./feedback.css";

/** The meaning of a badge or message, which selects its colour. */
export type Tone = "neutral" | "info" | "good" | "caution" | "danger";

interface BadgeProps {
  tone?: Tone;
  icon: LucideIcon;
  children: ComponentChildren;
}

/**
 * A status label of a word or two. The icon is required, so that colour is never the only signal.
 */
export function Badge({ tone = "neutral", icon: Icon, children }: BadgeProps) {
  return (
    <span class="badge" data-tone={tone}>
      <Icon />
      {children}
    </span>
  );
}

const CALLOUT_ICONS = { info: Info, caution: TriangleAlert, danger: CircleAlert };

interface CalloutProps {
  tone: keyof typeof CALLOUT_ICONS;
  children: ComponentChildren;
}

/**
 * A highlighted message within a page. Screen readers announce it at once if its tone is `danger`.
 */
export function Callout({ tone, children }: CalloutProps) {
  const Icon = CALLOUT_ICONS[tone];
  return (
    <div class="callout" data-tone={tone} role={tone === "danger" ? "alert" : undefined}>
      <Icon />
      <div>{children}</div>
    </div>
  );
}

interface PlaceholderProps {
  icon: LucideIcon;
  title: string;
  action?: ComponentChildren;
  children?: ComponentChildren;
}

/** An empty or error state, which says why there is no content and what the user can do. */
export function Placeholder({ icon: Icon, title, action, children }: PlaceholderProps) {
  return (
    <div class="placeholder" role="status">
      <Icon />
      <h2>{title}</h2>
      {children && <p class="muted">{children}</p>}
      {action}
    </div>
  );
}

/** A spinner with a text that says what is loading. */
export function Loading({ children }: { children: string }) {
  return (
    <div class="placeholder loading" role="status">
      <LoaderCircle />
      <p class="muted">{children}</p>
    </div>
  );
}
