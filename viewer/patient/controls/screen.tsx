import type { LucideIcon } from "lucide-preact";
import { Phone } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { profile } from "../core/profile";
import { language, switchLanguage, text } from "../core/text";
import { Button } from "./button";
import { ignoreTaps } from "./tap-debounce";

interface Props {
  title: string;
  above?: string;
  icon?: LucideIcon;
  tone?: "good" | "caution" | "recording";
  buttons?: ComponentChildren;
  children?: ComponentChildren;
}

/**
 * The layout of every screen: a heading, one thing to read or decide, and buttons at the bottom. A
 * new title scrolls to the top, takes the focus and briefly blocks taps.
 */
export function Screen({ title, above, icon: Icon, tone, buttons, children }: Props) {
  const heading = useRef<HTMLHeadingElement>(null);

  useLayoutEffect(() => {
    ignoreTaps();
    scrollTo(0, 0);
    heading.current?.focus();
  }, [title]);

  return (
    <main data-tone={tone}>
      <header>
        {above && <p class="above">{above}</p>}
        <h1 ref={heading} tabIndex={-1}>
          {Icon && <Icon />}
          {title}
        </h1>
      </header>
      {children}
      {buttons && <div class="buttons">{buttons}</div>}
    </main>
  );
}

/** A notice that nobody monitors for emergencies, with the number to call in an emergency. */
export function EmergencyNotice() {
  const t = text.value;
  return (
    <p class="box emergency">
      <Phone />
      <span>
        {t.notMonitored}{" "}
        <strong>{t.emergency(profile.value?.home.emergency_contact ?? null)}</strong>
      </span>
    </p>
  );
}

/** A button that switches between English and German. */
export function LanguageButton() {
  return (
    <Button kind="quiet" lang={language.value === "en" ? "de" : "en"} onPress={switchLanguage}>
      {text.value.otherLanguage}
    </Button>
  );
}
