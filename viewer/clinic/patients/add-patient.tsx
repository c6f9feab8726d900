import { Plus } from "lucide-preact";
import { api, unwrap } from "../../api/client";
import { InputField } from "../../ui/controls";
import { AskButton, type Fields } from "../forms";
import { NAME_HINT } from "../session/fields";
import { LinkSheet } from "./link-sheet";

export function AddPatient({ look, onAdded }: { look?: string; onAdded?: (code: string) => void }) {
  async function send(field: Fields) {
    const added = await unwrap(api.POST("/api/v1/patients", { body: { code: field("code") } }));
    onAdded?.(added.code);
    return added;
  }
  return (
    <AskButton
      label={
        <>
          <Plus />
          New patient
        </>
      }
      look={look}
      title="New patient"
      confirm="Add patient"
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
    </AskButton>
  );
}
