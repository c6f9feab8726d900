import { useQuery } from "@tanstack/preact-query";
import type { PatientDetail } from "../../api/schema";
import { formatMoment } from "../format";
import { Loaded, Page } from "../page";
import { patientQuery } from "../queries";
import { SimulatedBadge } from "../recordings/labels";
import { LinkCard } from "./link-card";
import { PlanCard } from "./plan-card";
import { Visits } from "./visits";
import "./patients.css";

export function PatientPage({ code }: { code: string }) {
  const query = useQuery(patientQuery(code));
  return (
    <Page title={`Patient ${code}`} details={query.data?.simulated && <SimulatedBadge />}>
      <Loaded query={query} what="the patient">
        {(patient) => (
          <div class="with-sidebar">
            <Visits patient={code} />
            <div class="sidebar">
              <PlanCard patient={patient} />
              <LinkCard patient={patient} />
              <ConsentCard patient={patient} />
            </div>
          </div>
        )}
      </Loaded>
    </Page>
  );
}

function ConsentCard({ patient: { consent } }: { patient: PatientDetail }) {
  return (
    <section class="card padded stack tight" aria-label="Research consent">
      <h2>Research consent</h2>
      <p class="muted">
        {consent
          ? `${consent.research ? "Given" : "Refused"} on ${formatMoment(consent.answered_at)}.`
          : "Not answered yet."}
      </p>
    </section>
  );
}
