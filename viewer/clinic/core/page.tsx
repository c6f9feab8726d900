/**
 * What every feature of the clinic's pages shares: page layout, forms, URLs, formatting and the
 * query client. It imports no feature. Start reading here, then `routes.ts` and `forms.tsx`.
 *
 * @packageDocumentation
 */

import { ChevronLeft, ChevronRight, CircleAlert } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { hasCode } from "../../api/client";
import { Callout, Loading, Placeholder } from "../../ui/feedback";
import "./page.css";

interface PageProps {
  title: string;
  /** Shown beside the title. */
  details?: ComponentChildren;
  /** Shown at the far end of the title's line, and not printed. */
  actions?: ComponentChildren;
  width?: "narrow" | "medium" | "sheet";
  children: ComponentChildren;
}

/** The layout of a page: its heading, actions and content. It also sets the document's title. */
export function Page({ title, details, actions, width, children }: PageProps) {
  const heading = useRef<HTMLHeadingElement>(null);

  useEffect(() => {
    document.title = `${title} · Kinetar`;
  }, [title]);

  // Navigation loads no new document, so move the focus to the heading to tell screen readers about
  // the new page.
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
        {actions && <div class="page-actions row screen-only">{actions}</div>}
      </div>
      {children}
    </div>
  );
}

interface QueryViewProps<Data> {
  query: { data: Data | undefined; error: Error | null; refetch: () => unknown };
  /** Names the data in messages, such as "the recordings" in "Loading the recordings…". */
  subject: string;
  children: (data: Data) => ComponentChildren;
}

/**
 * Renders a query's data, or its loading or error state. If a refresh fails, the old data is shown
 * with a warning.
 */
export function QueryView<Data>({ query, subject, children }: QueryViewProps<Data>) {
  const { data, error } = query;
  // Do not keep showing data that was deleted, or that the user may no longer see.
  const gone = hasCode(error, "not-found") || hasCode(error, "forbidden");
  if (data !== undefined && !gone) {
    return (
      <>
        {error && <Callout tone="danger">This may be out of date. {error.message}</Callout>}
        {children(data)}
      </>
    );
  }
  if (!error) return <Loading>{`Loading ${subject}…`}</Loading>;
  const retry = (
    <button type="button" class="button" onClick={() => query.refetch()}>
      Try again
    </button>
  );
  return (
    <Placeholder icon={CircleAlert} title={`Could not load ${subject}`} action={retry}>
      {error.message}
    </Placeholder>
  );
}

interface PagerProps {
  back: [label: string, link: string | false];
  forward: [label: string, link: string | false];
}

/** Links to the previous and the next page of a list. A link that is `false` is left out. */
export function Pager({
  back: [backLabel, backLink],
  forward: [forwardLabel, forwardLink],
}: PagerProps) {
  if (!backLink && !forwardLink) return null;
  return (
    <nav class="row" aria-label="Pages" onClickCapture={() => scrollTo(0, 0)}>
      {backLink && (
        <a class="button" href={backLink}>
          <ChevronLeft />
          {backLabel}
        </a>
      )}
      {forwardLink && (
        <a class="button" href={forwardLink}>
          {forwardLabel}
          <ChevronRight />
        </a>
      )}
    </nav>
  );
}

/** A section of a page with a heading. */
export function Card({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <section class="card padded stack tight" aria-label={title}>
      <h2>{title}</h2>
      {children}
    </section>
  );
}
