import { useMutation } from "@tanstack/preact-query";
import type { TargetedSubmitEvent } from "preact";
import { useEffect, useId, useRef } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import { Field } from "../../ui/controls";
import { Callout } from "../../ui/feedback";
import { patientsQuery, queryClient } from "../queries";

interface Props {
  onAdded: (code: string) => void;
  onClose: () => void;
}

export function AddPatientDialog({ onAdded, onClose }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  const headingId = useId();
  const addition = useMutation({
    mutationFn: (code: string) => unwrap(api.POST("/api/v1/patients", { body: { code } })),
    async onSuccess({ code }) {
      await queryClient.invalidateQueries(patientsQuery);
      onAdded(code);
    },
  });
  const added = addition.data;

  useEffect(() => dialog.current?.showModal(), []);

  function submit(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    if (added) dialog.current?.close();
    else addition.mutate(`${new FormData(event.currentTarget).get("code")}`);
  }

  return (
    <dialog ref={dialog} class="card form" aria-labelledby={headingId} onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        <h2 id={headingId}>{added ? `Patient ${added.code} added` : "New patient"}</h2>
        {added ? <LinkField link={added.link} /> : <CodeField />}
        {addition.error && <Callout tone="danger">{addition.error.message}</Callout>}
        <div class="row">
          <button type="submit" class="button primary" disabled={addition.isPending}>
            {added ? "Done" : "Add patient"}
          </button>
          {!added && (
            <button type="button" class="button" onClick={() => dialog.current?.close()}>
              Cancel
            </button>
          )}
        </div>
      </form>
    </dialog>
  );
}

function CodeField() {
  return (
    <Field label="Code" hint="A code, never a name. Letters, digits and . _ @ - without spaces.">
      {(control) => (
        <input
          {...control}
          name="code"
          pattern="[A-Za-z0-9][A-Za-z0-9._@\-]*"
          maxLength={64}
          autocomplete="off"
          required
        />
      )}
    </Field>
  );
}

function LinkField({ link }: { link: string }) {
  return (
    <Field
      label="Link for streaming"
      hint="Shown only now. Whoever has it can send and read this patient’s recordings. Uploads do not need it."
    >
      {(control) => (
        <input
          {...control}
          value={link}
          readOnly
          onFocus={(event) => event.currentTarget.select()}
        />
      )}
    </Field>
  );
}
