import { useMutation, useQuery } from "@tanstack/preact-query";
import { Download } from "lucide-preact";
import { api, unwrap } from "../../api/client";
import type { Consent, PatientDetail } from "../../api/schema";
import { InputField } from "../../ui/controls";
import { formatDateTime } from "../core/format";
import { CheckboxList, ConfirmButton, ErrorMessage, type FieldReader } from "../core/forms";
import { Card, QueryView } from "../core/page";
import { codeParams, usersQuery } from "../core/queries";
import { links, navigate } from "../core/routes";
import { ADMIN_ROLES, hasRole } from "../session/roles";
import { DeviceCheckCard } from "./device-check";
import { PatientLayout } from "./layout";
import { LinkCard } from "./link-card";
import { MedicationCard } from "./medication-card";
import { PlanCard } from "./plan-card";

interface Props {
  patient: PatientDetail;
}

/**
 * A patient's Care tab: plan, link, medication changes, phone check, clinicians, consent, camera
 * agreement, export and erasure.
 */
export function CarePage({ code }: { code: string }) {
  return (
    <PatientLayout code={code} tab="Care">
      {(patient) => (
        <div class="care">
          <div class="stack">
            <PlanCard patient={patient} />
            <LinkCard patient={patient} />
          </div>
          <div class="stack">
            <MedicationCard patient={patient} />
            <DeviceCheckCard code={code} />
            <CameraCard patient={patient} />
          </div>
          <div class="stack">
            <Card title="Clinicians">
              {hasRole(ADMIN_ROLES) ? (
                <ClinicianAssignment patient={patient} />
              ) : (
                <p class="muted">{patient.clinicians.join(", ")}. An admin can assign others.</p>
              )}
            </Card>
            <ConsentCard patient={patient} />
            <DataCard patient={patient} />
          </div>
        </div>
      )}
    </PatientLayout>
  );
}

function ClinicianAssignment({ patient: { code, clinicians } }: Props) {
  const saving = useMutation({
    mutationFn: (clinicians: string[]) =>
      unwrap(
        api.PUT("/api/v1/patients/{code}/clinicians", {
          ...codeParams(code),
          body: { clinicians },
        }),
      ),
    scope: { id: "team" },
  });
  return (
    <QueryView query={useQuery(usersQuery)} subject="the users">
      {(users) => {
        const names = users.flatMap(({ name, role, disabled }) =>
          role === "clinician" && !disabled ? name : [],
        );
        return (
          <>
            <p class="muted">
              {names.length
                ? "The ticked clinicians and all admins can see this patient."
                : "There are no clinicians yet. Add them under Users."}
            </p>
            <CheckboxList
              names={names}
              chosen={saving.isPending ? saving.variables : clinicians}
              onChange={saving.mutate}
            />
            <ErrorMessage of={saving} />
          </>
        );
      }}
    </QueryView>
  );
}

function ConsentCard({ patient: { code, consent } }: Props) {
  const saveConsent = (research: boolean) => () =>
    unwrap(api.PUT("/api/v1/patients/{code}/consent", { ...codeParams(code), body: { research } }));
  return (
    <Card title="Research consent">
      <p class="muted">
        {consent
          ? describeConsent(consent)
          : "The patient has not answered yet, which counts as no consent."}
      </p>
      <div class="row">
        {consent?.research ? (
          <ConfirmButton
            key="withdraw"
            label="Record a withdrawal"
            title="Record a withdrawal?"
            confirmLabel="Withdraw consent"
            send={saveConsent(false)}
          >
            <p>Researchers and raters lose access to this patient’s recordings at once.</p>
          </ConfirmButton>
        ) : (
          <ConfirmButton
            key="give"
            label="Record consent"
            title="Record consent?"
            confirmLabel="The patient has consented"
            send={saveConsent(true)}
          >
            <p>
              Confirm only if {code} has agreed, for example on paper, that their recordings may be
              used for research and for training scorers. The consent is recorded under your name.
            </p>
          </ConfirmButton>
        )}
      </div>
    </Card>
  );
}

function describeConsent({ research, answered_at, recorded_by }: Consent): string {
  const source = recorded_by ? `as recorded by ${recorded_by}` : "by the patient";
  return `${research ? "Given" : "Refused"} on ${formatDateTime(answered_at)}, ${source}.`;
}

function CameraCard({ patient: { camera_agreement: answer } }: Props) {
  return (
    <Card title="Camera">
      <p class="muted">
        {answer
          ? `The patient ${answer.agreed ? "agreed" : "declined"} on ${formatDateTime(answer.answered_at)}. ` +
            "Only they can change this, on their page under More."
          : "The patient has not answered. They are asked at their first task with the camera."}
      </p>
    </Card>
  );
}

function DataCard({ patient: { code } }: Props) {
  async function erase(field: FieldReader) {
    if (field("code").trim() !== code) throw new Error(`That is not ${code}. Nothing was erased.`);
    const { patient_number } = await unwrap(
      api.DELETE("/api/v1/patients/{code}", codeParams(code)),
    );
    navigate(links.patients({ erased: `${patient_number}` }));
  }
  return (
    <Card title="Data">
      <p class="muted">
        The export contains everything stored about this patient. Only an admin can erase the data.
      </p>
      <div class="row">
        <a class="button" href={`/api/v1/patients/${code}/export`} download>
          <Download />
          Export
        </a>
        {hasRole(ADMIN_ROLES) && (
          <ConfirmButton
            label="Erase"
            title={`Erase ${code}?`}
            confirmLabel="Erase for good"
            danger
            send={erase}
          >
            <p>
              All recordings, ratings, visits and links of this patient are deleted. This cannot be
              undone. Earlier backups and exports still contain the data.
            </p>
            <InputField label="Type the patient’s code" name="code" autocomplete="off" required />
          </ConfirmButton>
        )}
      </div>
      {hasRole(ADMIN_ROLES) && (
        <a href={links.audit({ patient: code })}>Who has seen this patient</a>
      )}
    </Card>
  );
}
