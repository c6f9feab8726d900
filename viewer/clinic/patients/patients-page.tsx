import { useQuery } from "@tanstack/preact-query";
import { SearchX, Users } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import type { PatientPage, PatientSummary } from "../../api/schema";
import { InputField } from "../../ui/controls";
import { Callout, Placeholder } from "../../ui/feedback";
import { Table } from "../../ui/table";
import { count } from "../format";
import { LiveNow } from "../live/live-now";
import { Loaded, Page, Pager } from "../page";
import { patientsQuery } from "../queries";
import { StartRating } from "../rating/queue";
import { SimulatedBadge } from "../recordings/labels";
import { links, type PatientFilter, refine } from "../routes";
import { ADMIN, may } from "../session/roles";
import { AddPatient } from "./add-patient";
import { LastRecorded, needsAttention, Reasons } from "./attention";

const COLUMNS = ["Patient", "Needs attention", "Last recording", "Clinicians"];
const TYPING_PAUSE_MS = 200;

export function PatientsPage({ filter }: { filter: PatientFilter }) {
  const query = useQuery(patientsQuery(filter));
  return (
    <Page
      title="Patients"
      actions={
        <>
          <StartRating />
          <AddPatient look="primary" />
        </>
      }
    >
      {filter.erased && (
        <Callout tone="info">
          The patient is erased. The audit log now calls them “Erased no. {filter.erased}”.
        </Callout>
      )}
      <LiveNow />
      <section class="card" aria-label="All patients">
        <Search applied={filter.search ?? ""} />
        <Loaded query={query} what="the patients">
          {(page) =>
            page.total === 0 ? (
              <Nobody filter={filter} />
            ) : (
              <List page={page} search={filter.search} />
            )
          }
        </Loaded>
      </section>
    </Page>
  );
}

function Search({ applied }: { applied: string }) {
  const [typed, setTyped] = useState<string>();
  useEffect(() => {
    if (typed === undefined) return;
    if (typed === applied) return setTyped(undefined);
    const pause = setTimeout(() => refine(links.patients({ search: typed })), TYPING_PAUSE_MS);
    return () => clearTimeout(pause);
  }, [typed, applied]);
  return (
    <search class="filters padded">
      <InputField
        label="Search by code"
        type="search"
        maxLength={64}
        value={typed ?? applied}
        onInput={(event) => setTyped(event.currentTarget.value)}
      />
    </search>
  );
}

function List({ page, search }: { page: PatientPage; search?: string }) {
  const at = (cursor: string | null) => cursor !== null && links.patients({ search, cursor });
  return (
    <>
      <Table label="Table of patients" columns={COLUMNS}>
        {page.items.map((patient) => (
          <Row key={patient.code} patient={patient} />
        ))}
      </Table>
      <div class="row spread padded">
        <p class="note" role="status">
          {count(page.total, "patient")}, those who need attention first. This list raises no alarm.
        </p>
        <Pager back={["Previous", at(page.previous_cursor)]} on={["Next", at(page.next_cursor)]} />
      </div>
    </>
  );
}

function Row({ patient }: { patient: PatientSummary }) {
  const { code, simulated, attention, last_recorded_at, clinicians } = patient;
  return (
    <tr>
      <th scope="row">
        <a class="row-link" href={links.patient(code)}>
          {code}
        </a>{" "}
        {simulated && <SimulatedBadge />}
      </th>
      <td>
        <span class="row reasons-row">
          {needsAttention(attention) ? (
            <Reasons attention={attention} />
          ) : (
            <span class="muted">Nothing new</span>
          )}
        </span>
      </td>
      <td class="figures">
        {last_recorded_at ? <LastRecorded {...patient} /> : <span class="muted">None</span>}
      </td>
      <td class="muted">{clinicians.join(", ") || "Unassigned"}</td>
    </tr>
  );
}

function Nobody({ filter }: { filter: PatientFilter }) {
  if (filter.search) return <Placeholder icon={SearchX} title="No patient’s code holds that" />;
  return (
    <Placeholder icon={Users} title="No patients yet">
      {may(ADMIN) ? "Add the first one." : "Add one, or ask an admin to assign patients to you."}
    </Placeholder>
  );
}
