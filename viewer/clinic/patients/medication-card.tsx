import { api, unwrap } from "../../api/client";
import type { MedicationChange, PatientDetail } from "../../api/schema";
import { withLocalOffset } from "../../api/time";
import { InputField } from "../../ui/controls";
import { formatDay } from "../core/format";
import { ConfirmButton, ErrorMessage, useForm } from "../core/forms";
import { Card } from "../core/page";
import { codeParams } from "../core/queries";

/** A card that lists a patient's medication changes, with a form to add one. */
export function MedicationCard({
  patient: { code, medication_changes },
}: {
  patient: PatientDetail;
}) {
  const { onSubmit, submission } = useForm((field) => {
    const body = { day: field("day"), description: field("description") };
    return unwrap(
      api.POST("/api/v1/patients/{code}/medication-changes", { ...codeParams(code), body }),
    );
  });
  const today = withLocalOffset(new Date()).slice(0, 10);
  return (
    <Card title="Changes of medication">
      <p class="muted">Changes are marked in the charts. The patient does not see them.</p>
      <form key={medication_changes.length} class="stack tight" onSubmit={onSubmit}>
        <InputField label="From" name="day" type="date" defaultValue={today} required />
        <InputField
          label="What changed"
          name="description"
          maxLength={200}
          autocomplete="off"
          required
        />
        <ErrorMessage of={submission} />
        <div class="row">
          <button type="submit" class="button" disabled={submission.isPending}>
            Record the change
          </button>
        </div>
      </form>
      <ul class="entries">
        {[...medication_changes].reverse().map((change) => (
          <ChangeItem key={change.id} code={code} change={change} />
        ))}
      </ul>
    </Card>
  );
}

function ChangeItem({ code, change }: { code: string; change: MedicationChange }) {
  const { id, day, description, recorded_by } = change;
  const remove = () =>
    unwrap(
      api.DELETE("/api/v1/patients/{code}/medication-changes/{id}", {
        params: { path: { code, id } },
      }),
    );
  return (
    <li class="with-button">
      <div>
        <p class="user-text">{description}</p>
        <p class="note">
          From {formatDay(day)}, recorded by {recorded_by}
        </p>
      </div>
      <ConfirmButton
        label="Remove"
        variant="small"
        title="Remove this entry?"
        confirmLabel="Remove the entry"
        danger
        send={remove}
      >
        <p class="user-text">{description}</p>
      </ConfirmButton>
    </li>
  );
}
