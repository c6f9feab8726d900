import { useQuery } from "@tanstack/preact-query";
import { Plus, Users } from "lucide-preact";
import { useState } from "preact/hooks";
import { Placeholder } from "../../ui/feedback";
import { Loaded, Page } from "../page";
import { patientsQuery } from "../queries";
import { SimulatedBadge } from "../recordings/labels";
import { links } from "../routes";
import { AddPatientDialog } from "./add-patient";

export function PatientsPage() {
  const [adding, setAdding] = useState(false);
  const add = (
    <button type="button" class="button primary" onClick={() => setAdding(true)}>
      <Plus />
      New patient
    </button>
  );
  return (
    <Page title="Patients" width="medium" details={add}>
      <section class="card" aria-label="All patients">
        <Loaded query={useQuery(patientsQuery)} what="the patients">
          {(patients) =>
            patients.length === 0 ? (
              <Placeholder icon={Users} title="No patients yet" />
            ) : (
              patients.map(({ code, simulated }) => (
                <p key={code} class="row padded">
                  <a href={links.patient(code)}>{code}</a>
                  {simulated && <SimulatedBadge />}
                </p>
              ))
            )
          }
        </Loaded>
      </section>
      {adding && <AddPatientDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}
