import { useMutation } from "@tanstack/preact-query";
import { type ComponentChildren, createPortal, type TargetedSubmitEvent } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Check, CopyField } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { Callout } from "../ui/feedback";

/** Gives the text of a form's field by its name. */
export type Fields = (name: string) => string;

/** A form's `onSubmit`, and the state of what it sends. No password or token stays in the cache. */
export function useForm<Result>(send: (fields: Fields) => Promise<Result>) {
  const sending = useMutation({ mutationFn: send, gcTime: 0 });
  function onSubmit(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    sending.mutate((name) => `${form.get(name) ?? ""}`);
  }
  return { onSubmit, sending };
}

export function Failure({ of: { error } }: { of: { error: Error | null } }) {
  return error && <Callout tone="danger">{error.message}</Callout>;
}

interface AskProps<Result> {
  title: string;
  /** On the button that does it. */
  confirm: string;
  danger?: boolean;
  send: (fields: Fields) => Promise<Result>;
  /** What to show afterwards. Without it, the dialog closes. */
  result?: (result: Result, close: () => void) => { title: string; content: ComponentChildren };
  children: ComponentChildren;
}

interface AskButtonProps<Result> extends AskProps<Result> {
  label: ComponentChildren;
  look?: string;
}

/** A button that asks in a dialog before it acts. */
export function AskButton<Result>({ label, look = "", ...ask }: AskButtonProps<Result>) {
  const [open, setOpen] = useState(false);
  return (
    <>
      <button
        type="button"
        class={`button ${look} ${ask.danger ? "danger" : ""}`}
        onClick={() => setOpen(true)}
      >
        {label}
      </button>
      {open && createPortal(<Ask {...ask} onClose={() => setOpen(false)} />, document.body)}
    </>
  );
}

function Ask<Result>(props: AskProps<Result> & { onClose: () => void }) {
  const { title, confirm, danger, send, result: show, children, onClose } = props;
  const dialog = useRef<HTMLDialogElement>(null);
  const close = () => dialog.current?.close();
  const { onSubmit, sending } = useForm(send);
  const shown = sending.isSuccess ? show?.(sending.data, close) : undefined;
  useEffect(() => {
    if (sending.isSuccess && !show) dialog.current?.close();
  }, [sending.isSuccess, show]);

  return (
    <Dialog title={shown?.title ?? title} handle={dialog} onClose={onClose}>
      {shown?.content ?? (
        <form class="stack" onSubmit={onSubmit}>
          {children}
          <Failure of={sending} />
          <div class="row">
            <button
              type="submit"
              class={danger ? "button primary danger" : "button primary"}
              disabled={sending.isPending}
            >
              {confirm}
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

/** Something that is shown once, to be copied. */
export function Secret({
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

interface NameChecksProps {
  names: readonly string[];
  chosen: readonly string[];
  onChange: (chosen: string[]) => void;
}

export function NameChecks({ names, chosen, onChange }: NameChecksProps) {
  return (
    <div class="row">
      {[...new Set([...names, ...chosen])].map((name) => (
        <Check
          key={name}
          checked={chosen.includes(name)}
          onChange={(on) =>
            onChange(on ? [...chosen, name] : chosen.filter((each) => each !== name))
          }
        >
          {name}
        </Check>
      ))}
    </div>
  );
}
