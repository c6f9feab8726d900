import { useQuery } from "@tanstack/preact-query";
import { SearchX, Users } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import type { PatientPage, PatientSummary } from "../../api/schema";
import { InputField } from "../../ui/controls";
import { Callout, Placeholder } from "../../ui/feedback";
import { Table } from "../../ui/table";
import { pluralise } from "../core/format";
import { Page, Pager, QueryView } from "../core/page";
import { links, type PatientFilter, replaceRoute } from "../core/routes";
import { SimulatedBadge } from "../recordings/labels";
import { LiveNow } from "../recordings/live-now";
import { StartRatingLink } from "../recordings/rating-queue";
import { ADMIN_ROLES, hasRole } from "../session/roles";
import { AddPatientButton } from "./add-patient";
import { AttentionBadges, LastRecorded, needsAttention } from "./attention";
import { patientsQuery } from "./queries";

const COLUMNS = ["Patient", "Needs attention", "Last recording", "Clinicians"];
const SEARCH_DEBOUNCE_MS = 200;

/** The searchable list of patients, with those who need attention first. */
export function PatientsPage({ filter }: { filter: PatientFilter }) {
  const query = useQuery(patientsQuery(filter));
  return (
    <Page
      title="Patients"
      actions={
        <>
          <StartRatingLink />
          <AddPatientButton variant="primary" />
        </>
      }
    >
      {filter.erased && (
        <Callout tone="info">
          The patient’s data has been erased. The audit log now lists them as “Erased no.{" "}
          {filter.erased}”.
        </Callout>
      )}
      <LiveNow />
      <section class="card" aria-label="All patients">
        <SearchField applied={filter.search ?? ""} />
        <QueryView query={query} subject="the patients">
          {(page) =>
            page.total === 0 ? (
              <NoPatients filter={filter} />
            ) : (
              <PatientTable page={page} search={filter.search} />
            )
          }
        </QueryView>
      </section>
    </Page>
  );
}

function SearchField({ applied }: { applied: string }) {
  const [typed, setTyped] = useState<string>();
  useEffect(() => {
    if (typed === undefined) return;
    if (typed === applied) return setTyped(undefined);
    const timer = setTimeout(
      () => replaceRoute(links.patients({ search: typed })),
      SEARCH_DEBOUNCE_MS,
    );
    return () => clearTimeout(timer);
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

function PatientTable({ page, search }: { page: PatientPage; search?: string }) {
  const linkToPage = (cursor: string | null) =>
    cursor !== null && links.patients({ search, cursor });
  return (
    <>
      <Table label="Table of patients" columns={COLUMNS}>
        {page.items.map((patient) => (
          <Row key={patient.code} patient={patient} />
        ))}
      </Table>
      <div class="row space-between padded">
        <p class="note" role="status">
          {pluralise(page.total, "patient")}. Those who need attention are listed first. This list
          sends no alerts.
        </p>
        <Pager
          back={["Previous", linkToPage(page.previous_cursor)]}
          forward={["Next", linkToPage(page.next_cursor)]}
        />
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
            <AttentionBadges attention={attention} />
          ) : (
            <span class="muted">Nothing new</span>
          )}
        </span>
      </td>
      <td class="tabular-nums">
        {last_recorded_at ? <LastRecorded {...patient} /> : <span class="muted">None</span>}
      </td>
      <td class="muted">{clinicians.join(", ") || "Unassigned"}</td>
    </tr>
  );
}

function NoPatients({ filter }: { filter: PatientFilter }) {
  if (filter.search)
    return <Placeholder icon={SearchX} title="No patient code matches the search" />;
  return (
    <Placeholder icon={Users} title="No patients yet">
      {hasRole(ADMIN_ROLES)
        ? "Add the first one."
        : "Add one, or ask an admin to assign patients to you."}
    </Placeholder>
  );
}
