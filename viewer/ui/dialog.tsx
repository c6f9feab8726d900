import type { ComponentChildren } from "preact";
import { useEffect, useId, useRef } from "preact/hooks";

interface Props {
  title: string;
  onClose: () => void;
  /** Given the way to close it, which gives the focus back. */
  children: (close: () => void) => ComponentChildren;
}

/** Modal for as long as it is rendered. */
export function Dialog({ title, onClose, children }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  const headingId = useId();
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} class="card form" aria-labelledby={headingId} onClose={onClose}>
      <div class="stack">
        <h2 id={headingId}>{title}</h2>
        {children(() => dialog.current?.close())}
      </div>
    </dialog>
  );
}
