import { keepPreviousData, useQuery } from "@tanstack/preact-query";
import { Download, SearchX } from "lucide-preact";
import { api, unwrap } from "../../api/client";
import type { Action, AuditEntry, Channel } from "../../api/schema";
import { SelectField } from "../../ui/controls";
import { Placeholder } from "../../ui/feedback";
import { Table } from "../../ui/table";
import { formatDateTime } from "../core/format";
import { Page, Pager, QueryView } from "../core/page";
import { PatientSelect } from "../core/patient-select";
import { usersQuery } from "../core/queries";
import { type AuditFilter, links, queryString, replaceRoute } from "../core/routes";

const ACTION_LABELS: Record<Action, string> = {
  "saw-list": "Saw a list",
  "saw-patient": "Saw a patient",
  "saw-recording": "Saw a recording",
  "watched-live": "Watched live",
  "saw-audit-log": "Saw the audit log",
  rated: "Rated",
  reviewed: "Marked as reviewed",
  "exported-samples": "Exported samples",
  "exported-patient": "Exported a patient",
  "exported-audit-log": "Exported the audit log",
  "exported-replay": "Exported a replay",
  "exported-research-data": "Exported research data",
  "saw-study": "Saw a study",
  "watched-video": "Watched a video",
  "changed-study": "Changed a study",
  "deleted-study": "Deleted a study",
  "answered-questionnaire": "Answered a questionnaire",
  "trained-scorer": "Trained a scorer",
  "changed-scorer": "Changed a scorer",
  "saw-upload": "Looked at an upload",
  "began-upload": "Began sending a large file",
  uploaded: "Uploaded",
  "deleted-upload": "Cancelled an upload",
  "deleted-recording": "Deleted a recording",
  "erased-patient": "Erased a patient",
  "added-patient": "Added a patient",
  "changed-plan": "Changed a plan",
  "issued-link": "Issued a link",
  "revoked-link": "Revoked a link",
  "recorded-consent": "Recorded consent",
  "answered-about-camera": "Answered about the camera",
  "assigned-clinicians": "Assigned clinicians",
  "assigned-raters": "Assigned raters",
  "set-dose-times": "Set the times of doses",
  "added-motor-total": "Entered a motor total",
  "deleted-motor-total": "Removed a motor total",
  "added-medication-change": "Recorded a change of medication",
  "deleted-medication-change": "Removed a change of medication",
  "signed-in": "Signed in",
  "failed-to-sign-in": "Failed to sign in",
  "signed-out": "Signed out",
  "added-user": "Added a user",
  "changed-user": "Changed a user",
  "reset-user": "Reset a user",
  "set-password": "Set a password",
  "issued-token": "Made an API token",
  "revoked-token": "Revoked a session or token",
  "backed-up": "Made a backup",
  restored: "Restored a backup",
  reanalysed: "Analysed recordings again",
};

const CHANNEL_LABELS: Record<Channel, string> = {
  session: "",
  "api-token": " (API token)",
  "patient-link": "The patient",
  "command-line": "The command line",
};

/** The audit log, with filters, paging and a CSV export. */
export function AuditPage({ filter: { user, patient, action, cursor } }: { filter: AuditFilter }) {
  const filter = { user, patient, action };
  const query = useQuery({
    queryKey: ["audit", filter, cursor],
    queryFn: () => unwrap(api.GET("/api/v1/audit", { params: { query: { ...filter, cursor } } })),
    placeholderData: keepPreviousData,
  });
  const download = (
    <a class="button" href={`/api/v1/audit/export${queryString(filter)}`} download>
      <Download />
      Export as CSV
    </a>
  );
  return (
    <Page title="Audit log" actions={download}>
      <div class="card">
        <Filters filter={filter} />
        <QueryView query={query} subject="the log">
          {({ items, next_cursor }) =>
            items.length === 0 ? (
              <Placeholder icon={SearchX} title="No entries match" />
            ) : (
              <>
                <Table label="Entries" columns={["Time", "User", "Action", "Patient", "Details"]}>
                  {items.map((entry) => (
                    <Row key={entry.at + entry.action} entry={entry} />
                  ))}
                </Table>
                <div class="row space-between padded">
                  <p class="note">
                    Viewing the same item again within ten minutes does not add an entry.
                  </p>
                  <Pager
                    back={["Newest", !!cursor && links.audit(filter)]}
                    forward={[
                      "Older",
                      !!next_cursor && links.audit({ ...filter, cursor: next_cursor }),
                    ]}
                  />
                </div>
              </>
            )
          }
        </QueryView>
      </div>
    </Page>
  );
}

function Filters({ filter }: { filter: AuditFilter }) {
  const users = useQuery(usersQuery).data ?? [];
  const change = (changes: AuditFilter) => replaceRoute(links.audit({ ...filter, ...changes }));
  return (
    <search class="filters padded">
      <SelectField
        label="User"
        options={[["", "Anyone"], ...users.map(({ name }) => [name, name] as const)]}
        value={filter.user ?? ""}
        onChange={(user) => change({ user })}
      />
      <PatientSelect
        emptyLabel="Any patient"
        value={filter.patient ?? ""}
        onChange={(patient) => change({ patient })}
      />
      <SelectField
        label="Action"
        options={[["", "Anything"], ...Object.entries(ACTION_LABELS)]}
        value={filter.action ?? ""}
        onChange={(action) => change({ action: action as Action })}
      />
    </search>
  );
}

function Row({ entry }: { entry: AuditEntry }) {
  const { at, user, channel, action, patient, patient_number, recording, detail } = entry;
  return (
    <tr>
      <th scope="row" class="tabular-nums">
        {formatDateTime(at)}
      </th>
      <td>
        {user}
        {CHANNEL_LABELS[channel]}
      </td>
      <td>{ACTION_LABELS[action]}</td>
      <td>
        {patient ? (
          <a href={links.patient(patient)}>{patient}</a>
        ) : (
          patient_number !== null && `Erased no. ${patient_number}`
        )}
      </td>
      <td class="user-text">
        {recording && <a href={links.replay(recording)}>Recording {recording.slice(0, 8)}</a>}{" "}
        {detail}
      </td>
    </tr>
  );
}
