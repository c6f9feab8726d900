import { useMutation } from "@tanstack/preact-query";
import type { TargetedSubmitEvent } from "preact";
import { api, unwrap } from "../../api/client";
import { Field } from "../../ui/controls";
import { Dialog } from "../../ui/dialog";
import { Callout } from "../../ui/feedback";
import { queryClient } from "../queries";
import { LinkSheet } from "./link-sheet";

interface Props {
  onAdded?: (code: string) => void;
  onClose: () => void;
}

export function AddPatientDialog({ onAdded, onClose }: Props) {
  const addition = useMutation({
    mutationFn: (code: string) => unwrap(api.POST("/api/v1/patients", { body: { code } })),
    async onSuccess({ code }) {
      await queryClient.invalidateQueries({ queryKey: ["patients"] });
      onAdded?.(code);
    },
  });
  const added = addition.data;

  function submit(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    addition.mutate(`${new FormData(event.currentTarget).get("code")}`);
  }

  return (
    <Dialog title={added ? `Patient ${added.code} added` : "New patient"} onClose={onClose}>
      {(close) =>
        added ? (
          <LinkSheet links={added} onDone={close} />
        ) : (
          <form class="stack" onSubmit={submit}>
            <CodeField />
            {addition.error && <Callout tone="danger">{addition.error.message}</Callout>}
            <div class="row">
              <button type="submit" class="button primary" disabled={addition.isPending}>
                Add patient
              </button>
              <button type="button" class="button" onClick={close}>
                Cancel
              </button>
            </div>
          </form>
        )
      }
    </Dialog>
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
