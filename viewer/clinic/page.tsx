import { ChevronLeft, ChevronRight, CircleAlert } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { hasCode } from "../api/client";
import { Callout, Loading, Placeholder } from "../ui/feedback";
import "./page.css";

interface PageProps {
  title: string;
  /** Beside the title. */
  details?: ComponentChildren;
  /** At the other end of that line. */
  actions?: ComponentChildren;
  width?: "narrow" | "medium" | "sheet";
  children: ComponentChildren;
}

export function Page({ title, details, actions, width, children }: PageProps) {
  const heading = useRef<HTMLHeadingElement>(null);

  useEffect(() => {
    document.title = `${title} · Kinetar`;
  }, [title]);

  // No document loads between pages, so this is how a screen reader learns of a new one.
  useEffect(() => {
    heading.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, []);

  return (
    <div class="page stack" data-width={width}>
      <div class="page-heading">
        <h1 ref={heading} tabIndex={-1}>
          {title}
        </h1>
        {details}
        {actions && <div class="page-actions row on-screen">{actions}</div>}
      </div>
      {children}
    </div>
  );
}

interface LoadedProps<Data> {
  query: { data: Data | undefined; error: Error | null; refetch: () => unknown };
  /** As in "Loading the recordings". */
  what: string;
  children: (data: Data) => ComponentChildren;
}

/** A query's data, or its loading or error state. Data that could not be refreshed says so. */
export function Loaded<Data>({ query, what, children }: LoadedProps<Data>) {
  const { data, error } = query;
  // What was deleted, or is no longer allowed, must leave the screen.
  const gone = hasCode(error, "not-found") || hasCode(error, "forbidden");
  if (data !== undefined && !gone) {
    return (
      <>
        {error && <Callout tone="danger">This may be out of date. {error.message}</Callout>}
        {children(data)}
      </>
    );
  }
  if (!error) return <Loading>{`Loading ${what}…`}</Loading>;
  const retry = (
    <button type="button" class="button" onClick={() => query.refetch()}>
      Try again
    </button>
  );
  return (
    <Placeholder icon={CircleAlert} title={`Could not load ${what}`} action={retry}>
      {error.message}
    </Placeholder>
  );
}

interface PagerProps {
  back: [label: string, link: string | false];
  on: [label: string, link: string | false];
}

export function Pager({ back: [backLabel, backLink], on: [onLabel, onLink] }: PagerProps) {
  if (!backLink && !onLink) return null;
  return (
    <nav class="row" aria-label="Pages" onClickCapture={() => scrollTo(0, 0)}>
      {backLink && (
        <a class="button" href={backLink}>
          <ChevronLeft />
          {backLabel}
        </a>
      )}
      {onLink && (
        <a class="button" href={onLink}>
          {onLabel}
          <ChevronRight />
        </a>
      )}
    </nav>
  );
}

/** A titled part of a page. */
export function Card({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <section class="card padded stack tight" aria-label={title}>
      <h2>{title}</h2>
      {children}
    </section>
  );
}
