import { CircleAlert } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Callout, Loading, Placeholder } from "../ui/feedback";
import "./page.css";

interface PageProps {
  title: string;
  /** Beside the title. */
  details?: ComponentChildren;
  width?: "narrow" | "medium";
  children: ComponentChildren;
}

export function Page({ title, details, width, children }: PageProps) {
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
  if (data !== undefined) {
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
