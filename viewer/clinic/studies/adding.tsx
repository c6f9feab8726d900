import { useQuery } from "@tanstack/preact-query";
import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { NewDraw, Study } from "../../api/schema";
import { Check, InputField } from "../../ui/controls";
import { formatMoment } from "../format";
import { AskButton, type Fields, NameChecks } from "../forms";
import { Loaded } from "../page";
import { PatientSelect } from "../patient-select";
import { byId, patientCodesQuery } from "../queries";

const STRATA = ["score", "side", "medication"];
const MOST_LISTED = 200;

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

export function DrawButton({ study }: { study: Study }) {
  const codes = (useQuery(patientCodesQuery).data ?? []).map(({ code }) => code);
  const [strata, setStrata] = useState(["score"]);
  const [patients, setPatients] = useState<string[]>([]);
  async function draw(fields: Fields) {
    const body = {
      count: Number(fields("count")),
      seed: Number(fields("seed")),
      per_patient: Number(fields("per_patient")),
      group: fields("group"),
      strata: strata as NewDraw["strata"],
      patients,
    };
    await unwrap(api.POST("/api/v1/studies/{id}/draws", { ...byId(study.id), body }));
    setPatients([]);
  }
  const whole = { type: "number", required: true } as const;
  return (
    <AskButton label="Draw at random" title="Draw recordings" confirm="Draw" send={draw}>
      <div class="side-by-side">
        <InputField label="How many" name="count" min={1} defaultValue="10" {...whole} />
        <InputField label="Most a patient" name="per_patient" min={1} defaultValue="1" {...whole} />
        <InputField label="Seed" name="seed" min={0} defaultValue="1" {...whole} />
      </div>
      <fieldset class="choices">
        <legend>Equally many of each</legend>
        <NameChecks names={STRATA} chosen={strata} onChange={setStrata} />
      </fieldset>
      <fieldset class="choices">
        <legend>From these patients, or else from all who consent</legend>
        <div class="long-list">
          <NameChecks names={codes} chosen={patients} onChange={setPatients} />
        </div>
      </fieldset>
      <GroupField />
    </AskButton>
  );
}

export function PickButton({ study }: { study: Study }) {
  const [recordings, setRecordings] = useState<string[]>([]);
  async function add(fields: Fields) {
    if (recordings.length === 0) throw new Error("Tick a recording first.");
    const body = { recordings, group: fields("group") };
    await unwrap(api.POST("/api/v1/studies/{id}/entries", { ...byId(study.id), body }));
    setRecordings([]);
  }
  const confirm = `Add ${recordings.length || ""}`.trim();
  return (
    <AskButton label="Pick by hand" title="Pick recordings" confirm={confirm} send={add}>
      <Candidates study={study} chosen={recordings} onChange={setRecordings} />
      <GroupField />
    </AskButton>
  );
}

interface CandidatesProps {
  study: Study;
  chosen: string[];
  onChange: (chosen: string[]) => void;
}

function Candidates({ study: { task, entries }, chosen, onChange }: CandidatesProps) {
  const [patient, setPatient] = useState("");
  const filter = { task, patient: patient || undefined, consenting: true, limit: MOST_LISTED };
  const query = useQuery({
    queryKey: ["candidates", filter],
    queryFn: () =>
      unwrap(
        api.GET("/api/v1/recordings", { params: { query: { ...filter, state: "analysed" } } }),
      ),
  });
  const present = new Set(entries.map(({ recording }) => recording));
  return (
    <>
      <PatientSelect blank="All who consent" value={patient} onChange={setPatient} />
      <Loaded query={query} what="the recordings">
        {({ items, next_cursor }) => {
          const offered = items.filter(({ id, complete }) => complete && !present.has(id));
          return (
            <div class="long-list stack tight">
              {offered.length === 0 && (
                <p class="muted">None of this task is left, with consent to research.</p>
              )}
              {offered.map(({ id, patient, recorded_at, utc_offset_min, side }) => (
                <Check
                  key={id}
                  checked={chosen.includes(id)}
                  onChange={(on) => onChange(on ? [...chosen, id] : chosen.filter((x) => x !== id))}
                >
                  {patient}, {formatMoment(recorded_at, utc_offset_min)}
                  {side && `, ${side}`}
                </Check>
              ))}
              {next_cursor && <p class="note">These are the newest {MOST_LISTED}.</p>}
            </div>
          );
        }}
      </Loaded>
    </>
  );
}
