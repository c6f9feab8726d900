import { useMutation, useQuery } from "@tanstack/preact-query";
import { Download } from "lucide-preact";
import { api, unwrap } from "../../api/client";
import type { Consent, PatientDetail } from "../../api/schema";
import { InputField } from "../../ui/controls";
import { formatMoment } from "../format";
import { AskButton, Failure, type Fields, NameChecks } from "../forms";
import { Card, Loaded } from "../page";
import { byCode, usersQuery } from "../queries";
import { links, navigate } from "../routes";
import { ADMIN, may } from "../session/roles";
import { PatientFrame } from "./frame";
import { LinkCard } from "./link-card";
import { MedicationCard } from "./medication-card";
import { PlanCard } from "./plan-card";

interface Props {
  patient: PatientDetail;
}

export function CarePage({ code }: { code: string }) {
  return (
    <PatientFrame code={code} tab="Care">
      {(patient) => (
        <div class="care">
          <div class="stack">
            <PlanCard patient={patient} />
            <LinkCard patient={patient} />
          </div>
          <MedicationCard patient={patient} />
          <div class="stack">
            <Card title="Clinicians">
              {may(ADMIN) ? (
                <Team patient={patient} />
              ) : (
                <p class="muted">{patient.clinicians.join(", ")}. An admin can assign others.</p>
              )}
            </Card>
            <ConsentCard patient={patient} />
            <DataCard patient={patient} />
          </div>
        </div>
      )}
    </PatientFrame>
  );
}

function Team({ patient: { code, clinicians } }: Props) {
  const saving = useMutation({
    mutationFn: (clinicians: string[]) =>
      unwrap(
        api.PUT("/api/v1/patients/{code}/clinicians", { ...byCode(code), body: { clinicians } }),
      ),
    scope: { id: "team" },
  });
  return (
    <Loaded query={useQuery(usersQuery)} what="the users">
      {(users) => {
        const names = users.flatMap(({ name, role, disabled }) =>
          role === "clinician" && !disabled ? name : [],
        );
        return (
          <>
            <p class="muted">
              {names.length
                ? "Those ticked see this patient, as do admins."
                : "There are none yet: add them under Users."}
            </p>
            <NameChecks
              names={names}
              chosen={saving.isPending ? saving.variables : clinicians}
              onChange={saving.mutate}
            />
            <Failure of={saving} />
          </>
        );
      }}
    </Loaded>
  );
}

function ConsentCard({ patient: { code, consent } }: Props) {
  const record = (research: boolean) => () =>
    unwrap(api.PUT("/api/v1/patients/{code}/consent", { ...byCode(code), body: { research } }));
  return (
    <Card title="Research consent">
      <p class="muted">{consent ? describe(consent) : "Not answered yet, which counts as no."}</p>
      <div class="row">
        {consent?.research ? (
          <AskButton
            key="withdraw"
            label="Record a withdrawal"
            title="Record a withdrawal?"
            confirm="Withdraw consent"
            send={record(false)}
          >
            <p>Researchers and raters lose access to this patient’s recordings at once.</p>
          </AskButton>
        ) : (
          <AskButton
            key="give"
            label="Record consent"
            title="Record consent?"
            confirm="The patient has consented"
            send={record(true)}
          >
            <p>
              Only if {code} has agreed, for example on paper, that their recordings may be used for
              research and training. It is recorded under your name.
            </p>
          </AskButton>
        )}
      </div>
    </Card>
  );
}

function describe({ research, answered_at, recorded_by }: Consent): string {
  const source = recorded_by ? `as recorded by ${recorded_by}` : "by the patient";
  return `${research ? "Given" : "Refused"} on ${formatMoment(answered_at)}, ${source}.`;
}

function DataCard({ patient: { code } }: Props) {
  async function erase(field: Fields) {
    if (field("code").trim() !== code) throw new Error(`That is not ${code}. Nothing was erased.`);
    const { patient_number } = await unwrap(api.DELETE("/api/v1/patients/{code}", byCode(code)));
    navigate(links.patients({ erased: `${patient_number}` }));
  }
  return (
    <Card title="Data">
      <p class="muted">
        The export holds all that is stored about this patient. Only an admin can erase it.
      </p>
      <div class="row">
        <a class="button" href={`/api/v1/patients/${code}/export`} download>
          <Download />
          Export
        </a>
        {may(ADMIN) && (
          <AskButton
            label="Erase"
            title={`Erase ${code}?`}
            confirm="Erase for good"
            danger
            send={erase}
          >
            <p>
              All recordings, ratings, visits and links of this patient are deleted. This cannot be
              undone. Backups and exports made earlier are not reached.
            </p>
            <InputField label="Type the patient’s code" name="code" autocomplete="off" required />
          </AskButton>
        )}
      </div>
      {may(ADMIN) && <a href={links.audit({ patient: code })}>Who has seen this patient</a>}
    </Card>
  );
}
