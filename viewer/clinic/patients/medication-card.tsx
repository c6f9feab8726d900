import { api, unwrap } from "../../api/client";
import type { MedicationChange, PatientDetail } from "../../api/schema";
import { withLocalOffset } from "../../api/time";
import { InputField } from "../../ui/controls";
import { formatDay } from "../format";
import { AskButton, Failure, useForm } from "../forms";
import { Card } from "../page";
import { byCode } from "../queries";

export function MedicationCard({
  patient: { code, medication_changes },
}: {
  patient: PatientDetail;
}) {
  const { onSubmit, sending } = useForm((field) => {
    const body = { day: field("day"), description: field("description") };
    return unwrap(
      api.POST("/api/v1/patients/{code}/medication-changes", { ...byCode(code), body }),
    );
  });
  const today = withLocalOffset(new Date()).slice(0, 10);
  return (
    <Card title="Changes of medication">
      <p class="muted">They are marked in the charts. The patient does not see them.</p>
      <form key={medication_changes.length} class="stack tight" onSubmit={onSubmit}>
        <InputField label="From" name="day" type="date" defaultValue={today} required />
        <InputField
          label="What changed"
          name="description"
          maxLength={200}
          autocomplete="off"
          required
        />
        <Failure of={sending} />
        <div class="row">
          <button type="submit" class="button" disabled={sending.isPending}>
            Record the change
          </button>
        </div>
      </form>
      <ul class="entries">
        {[...medication_changes].reverse().map((change) => (
          <Entry key={change.id} code={code} change={change} />
        ))}
      </ul>
    </Card>
  );
}

function Entry({ code, change }: { code: string; change: MedicationChange }) {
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
        <p class="typed">{description}</p>
        <p class="note">
          From {formatDay(day)}, recorded by {recorded_by}
        </p>
      </div>
      <AskButton
        label="Remove"
        look="small"
        title="Remove this entry?"
        confirm="Remove the entry"
        danger
        send={remove}
      >
        <p class="typed">{description}</p>
      </AskButton>
    </li>
  );
}
