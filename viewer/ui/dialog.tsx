import type { ComponentChildren, RefObject } from "preact";
import { useEffect, useId } from "preact/hooks";

interface Props {
  title: string;
  /** Close it through this, which gives the focus back. */
  handle: RefObject<HTMLDialogElement | null>;
  onClose: () => void;
  children: ComponentChildren;
}

/** Modal for as long as it is rendered. */
export function Dialog({ title, handle, onClose, children }: Props) {
  const headingId = useId();
  useEffect(() => handle.current?.showModal(), [handle]);
  return (
    <dialog ref={handle} class="card form" aria-labelledby={headingId} onClose={onClose}>
      <div class="stack">
        <h2 id={headingId}>{title}</h2>
        {children}
      </div>
    </dialog>
  );
}
