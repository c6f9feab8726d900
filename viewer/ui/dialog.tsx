import type { ComponentChildren, RefObject } from "preact";
import { useEffect, useId } from "preact/hooks";

interface Props {
  title: string;
  /**
   * Close the dialog by calling `close()` on this element, so that the browser restores the focus.
   */
  dialogRef: RefObject<HTMLDialogElement | null>;
  onClose: () => void;
  children: ComponentChildren;
}

/** A modal dialog that opens when it is mounted. The parent should unmount it in `onClose`. */
export function Dialog({ title, dialogRef, onClose, children }: Props) {
  const headingId = useId();
  useEffect(() => dialogRef.current?.showModal(), [dialogRef]);
  return (
    <dialog ref={dialogRef} class="card form" aria-labelledby={headingId} onClose={onClose}>
      <div class="stack">
        <h2 id={headingId}>{title}</h2>
        {children}
      </div>
    </dialog>
  );
}
