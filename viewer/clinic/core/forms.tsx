import { useMutation } from "@tanstack/preact-query";
import { type ComponentChildren, createPortal, type TargetedSubmitEvent } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Checkbox, CopyField } from "../../ui/controls";
import { Dialog } from "../../ui/dialog";
import { Callout } from "../../ui/feedback";

/** Returns the text of a form field by its name, or an empty string if there is no such field. */
export type FieldReader = (name: string) => string;

/**
 * Handle a form's submission. The mutation is not cached, so no password or token stays in memory.
 *
 * @param send - Reads the fields and makes the request. An error that it throws becomes
 *   `submission.error`.
 * @returns `onSubmit` for the form, and `submission`, the state of the request.
 */
export function useForm<Result>(send: (fields: FieldReader) => Promise<Result>) {
  const submission = useMutation({ mutationFn: send, gcTime: 0 });
  function onSubmit(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    submission.mutate((name) => `${form.get(name) ?? ""}`);
  }
  return { onSubmit, submission };
}

/** The error message of a query or mutation. Renders nothing if there is no error. */
export function ErrorMessage({ of: { error } }: { of: { error: Error | null } }) {
  return error && <Callout tone="danger">{error.message}</Callout>;
}

interface ConfirmDialogProps<Result> {
  title: string;
  /** The text of the submit button. */
  confirmLabel: string;
  danger?: boolean;
  /** Reads the dialog's fields and makes the request. An error is shown in the dialog. */
  send: (fields: FieldReader) => Promise<Result>;
  /** Returns what the dialog shows after success. Without it, the dialog closes. */
  result?: (result: Result, close: () => void) => { title: string; content: ComponentChildren };
  children: ComponentChildren;
}

interface ConfirmButtonProps<Result> extends ConfirmDialogProps<Result> {
  label: ComponentChildren;
  /** A further CSS class for the button, such as `primary` or `small`. */
  variant?: string;
}

/**
 * A button that opens a dialog with a form, and calls `send` when the user confirms. Its children
 * are the form's content.
 */
export function ConfirmButton<Result>({
  label,
  variant = "",
  ...dialogProps
}: ConfirmButtonProps<Result>) {
  const [open, setOpen] = useState(false);
  return (
    <>
      <button
        type="button"
        class={`button ${variant} ${dialogProps.danger ? "danger" : ""}`}
        onClick={() => setOpen(true)}
      >
        {label}
      </button>
      {open &&
        createPortal(
          <ConfirmDialog {...dialogProps} onClose={() => setOpen(false)} />,
          document.body,
        )}
    </>
  );
}

function ConfirmDialog<Result>(props: ConfirmDialogProps<Result> & { onClose: () => void }) {
  const { title, confirmLabel, danger, send, result: renderResult, children, onClose } = props;
  const dialog = useRef<HTMLDialogElement>(null);
  const close = () => dialog.current?.close();
  const { onSubmit, submission } = useForm(send);
  const shown = submission.isSuccess ? renderResult?.(submission.data, close) : undefined;
  useEffect(() => {
    if (submission.isSuccess && !renderResult) dialog.current?.close();
  }, [submission.isSuccess, renderResult]);

  return (
    <Dialog title={shown?.title ?? title} dialogRef={dialog} onClose={onClose}>
      {shown?.content ?? (
        <form class="stack" onSubmit={onSubmit}>
          {children}
          <ErrorMessage of={submission} />
          <div class="row">
            <button
              type="submit"
              class={danger ? "button primary danger" : "button primary"}
              disabled={submission.isPending}
            >
              {confirmLabel}
            </button>
            <button type="button" class="button" onClick={close}>
              Cancel
            </button>
          </div>
        </form>
      )}
    </Dialog>
  );
}

/** The content of a dialog that shows a link or token once, for copying. */
export function OneTimeSecret({
  onDone,
  ...field
}: Parameters<typeof CopyField>[0] & { onDone: () => void }) {
  return (
    <>
      <CopyField {...field} />
      <button type="button" class="button primary" onClick={onDone}>
        Done
      </button>
    </>
  );
}

interface CheckboxListProps {
  names: readonly string[];
  chosen: readonly string[];
  onChange: (chosen: string[]) => void;
}

/** One checkbox per name. A name in `chosen` is listed even if it is missing from `names`. */
export function CheckboxList({ names, chosen, onChange }: CheckboxListProps) {
  return (
    <div class="row">
      {[...new Set([...names, ...chosen])].map((name) => (
        <Checkbox
          key={name}
          checked={chosen.includes(name)}
          onChange={(on) =>
            onChange(on ? [...chosen, name] : chosen.filter((each) => each !== name))
          }
        >
          {name}
        </Checkbox>
      ))}
    </div>
  );
}
