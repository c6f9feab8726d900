import { useQuery } from "@tanstack/preact-query";
import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { NewDraw, Study } from "../../api/schema";
import { Checkbox, InputField } from "../../ui/controls";
import { formatDateTime } from "../core/format";
import { CheckboxList, ConfirmButton, type FieldReader } from "../core/forms";
import { QueryView } from "../core/page";
import { PatientSelect } from "../core/patient-select";
import { idParams, patientCodesQuery } from "../core/queries";

const STRATA = ["score", "side", "medication"];
const MAX_LISTED = 200;

function GroupField() {
  return (
    <InputField
      label="Group (optional)"
      hint="Such as patient or control."
      name="group"
      maxLength={40}
    />
  );
}

/**
 * A button that opens the dialog for adding a stratified random sample of recordings to a study.
 */
export function DrawButton({ study }: { study: Study }) {
  const codes = (useQuery(patientCodesQuery).data ?? []).map(({ code }) => code);
  const [strata, setStrata] = useState(["score"]);
  const [patients, setPatients] = useState<string[]>([]);
  async function draw(fields: FieldReader) {
    const body = {
      count: Number(fields("count")),
      seed: Number(fields("seed")),
      per_patient: Number(fields("per_patient")),
      group: fields("group"),
      strata: strata as NewDraw["strata"],
      patients,
    };
    await unwrap(api.POST("/api/v1/studies/{id}/draws", { ...idParams(study.id), body }));
    setPatients([]);
  }
  const requiredNumber = { type: "number", required: true } as const;
  return (
    <ConfirmButton label="Draw at random" title="Draw recordings" confirmLabel="Draw" send={draw}>
      <div class="side-by-side">
        <InputField label="How many" name="count" min={1} defaultValue="10" {...requiredNumber} />
        <InputField
          label="Per patient, at most"
          name="per_patient"
          min={1}
          defaultValue="1"
          {...requiredNumber}
        />
        <InputField label="Seed" name="seed" min={0} defaultValue="1" {...requiredNumber} />
      </div>
      <fieldset class="choices">
        <legend>Balance the sample by</legend>
        <CheckboxList names={STRATA} chosen={strata} onChange={setStrata} />
      </fieldset>
      <fieldset class="choices">
        <legend>Draw from these patients (if none is ticked, from all who consent)</legend>
        <div class="long-list">
          <CheckboxList names={codes} chosen={patients} onChange={setPatients} />
        </div>
      </fieldset>
      <GroupField />
    </ConfirmButton>
  );
}

/** A button that opens the dialog for adding individual recordings to a study. */
export function PickButton({ study }: { study: Study }) {
  const [recordings, setRecordings] = useState<string[]>([]);
  async function add(fields: FieldReader) {
    if (recordings.length === 0) throw new Error("Tick a recording first.");
    const body = { recordings, group: fields("group") };
    await unwrap(api.POST("/api/v1/studies/{id}/entries", { ...idParams(study.id), body }));
    setRecordings([]);
  }
  const confirm = `Add ${recordings.length || ""}`.trim();
  return (
    <ConfirmButton label="Pick by hand" title="Pick recordings" confirmLabel={confirm} send={add}>
      <Candidates study={study} chosen={recordings} onChange={setRecordings} />
      <GroupField />
    </ConfirmButton>
  );
}

interface CandidatesProps {
  study: Study;
  chosen: string[];
  onChange: (chosen: string[]) => void;
}

function Candidates({ study: { task, entries }, chosen, onChange }: CandidatesProps) {
  const [patient, setPatient] = useState("");
  const filter = { task, patient: patient || undefined, consenting: true, limit: MAX_LISTED };
  const query = useQuery({
    queryKey: ["candidates", filter],
    queryFn: () =>
      unwrap(
        api.GET("/api/v1/recordings", { params: { query: { ...filter, state: "analysed" } } }),
      ),
  });
  const alreadyAdded = new Set(entries.map(({ recording }) => recording));
  return (
    <>
      <PatientSelect emptyLabel="All who consent" value={patient} onChange={setPatient} />
      <QueryView query={query} subject="the recordings">
        {({ items, next_cursor }) => {
          const offered = items.filter(({ id, complete }) => complete && !alreadyAdded.has(id));
          return (
            <div class="long-list stack tight">
              {offered.length === 0 && (
                <p class="muted">
                  There are no more recordings of this task with consent to research.
                </p>
              )}
              {offered.map(({ id, patient, recorded_at, utc_offset_min, side }) => (
                <Checkbox
                  key={id}
                  checked={chosen.includes(id)}
                  onChange={(on) => onChange(on ? [...chosen, id] : chosen.filter((x) => x !== id))}
                >
                  {patient}, {formatDateTime(recorded_at, utc_offset_min)}
                  {side && `, ${side}`}
                </Checkbox>
              ))}
              {next_cursor && <p class="note">Only the newest {MAX_LISTED} are listed.</p>}
            </div>
          );
        }}
      </QueryView>
    </>
  );
}
