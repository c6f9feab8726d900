import { Plus } from "lucide-preact";
import { api, unwrap } from "../../api/client";
import { InputField } from "../../ui/controls";
import { ConfirmButton, type FieldReader } from "../core/forms";
import { NAME_HINT } from "../session/fields";
import { LinkSheet } from "./link-sheet";

/** A button that asks for a code, creates the patient and shows their link. */
export function AddPatientButton({
  variant,
  onAdded,
}: {
  variant?: string;
  onAdded?: (code: string) => void;
}) {
  async function send(field: FieldReader) {
    const added = await unwrap(api.POST("/api/v1/patients", { body: { code: field("code") } }));
    onAdded?.(added.code);
    return added;
  }
  return (
    <ConfirmButton
      label={
        <>
          <Plus />
          New patient
        </>
      }
      variant={variant}
      title="New patient"
      confirmLabel="Add patient"
      send={send}
      result={(added, close) => ({
        title: `Patient ${added.code} added`,
        content: <LinkSheet links={added} onDone={close} />,
      })}
    >
      <InputField
        label="Code"
        hint={`A code, never a name. ${NAME_HINT}`}
        name="code"
        pattern="[A-Za-z0-9][A-Za-z0-9._@\-]*"
        maxLength={64}
        autocomplete="off"
        required
      />
    </ConfirmButton>
  );
}
