import { useQuery } from "@tanstack/preact-query";
import { Inbox, SearchX } from "lucide-preact";
import type { RecordingState } from "../../api/schema";
import { Checkbox, SelectField } from "../../ui/controls";
import { Placeholder } from "../../ui/feedback";
import { Page, Pager, QueryView } from "../core/page";
import { PatientSelect } from "../core/patient-select";
import { links, type RecordingFilter, replaceRoute } from "../core/routes";
import { CLINICAL_ROLES, hasRole } from "../session/roles";
import { STATE_BADGES } from "./labels";
import { LiveNow } from "./live-now";
import { recordingsQuery } from "./queries";
import { StartRatingLink } from "./rating-queue";
import { RecordingTable } from "./table";

/** The list of recordings, with filters and paging. */
export function RecordingsPage({ filter }: { filter: RecordingFilter }) {
  const query = useQuery(recordingsQuery(filter));
  return (
    <Page
      title="Recordings"
      actions={hasRole(CLINICAL_ROLES) && <StartRatingLink patient={filter.patient} />}
    >
      {hasRole(CLINICAL_ROLES) && <LiveNow />}
      <section class="card" aria-label="All recordings">
        <Filters filter={filter} />
        <QueryView query={query} subject="the recordings">
          {({ items, next_cursor }) =>
            items.length === 0 ? (
              <NoRecordings filter={filter} />
            ) : (
              <>
                <RecordingTable recordings={items} />
                <div class="row space-between padded">
                  <p class="note">
                    Scores run from 0, unimpaired, to 4. They are provisional: each replay says how
                    its scorer was validated.
                  </p>
                  <Pager
                    back={[
                      "Newest",
                      !!filter.cursor && links.recordings({ ...filter, cursor: undefined }),
                    ]}
                    forward={[
                      "Older",
                      !!next_cursor && links.recordings({ ...filter, cursor: next_cursor }),
                    ]}
                  />
                </div>
              </>
            )
          }
        </QueryView>
      </section>
    </Page>
  );
}

const STATE_OPTIONS = [
  ["", "Any state"] as const,
  ...Object.entries(STATE_BADGES).map(([value, { name }]) => [value, name] as const),
];

function Filters({ filter }: { filter: RecordingFilter }) {
  const { patient = "", state = "", unrated } = filter;
  const change = (changes: RecordingFilter) =>
    replaceRoute(links.recordings({ ...filter, cursor: undefined, ...changes }));
  return (
    <search class="filters padded">
      <PatientSelect
        value={patient}
        emptyLabel="All patients"
        onChange={(patient) => change({ patient })}
      />
      <SelectField
        label="State"
        options={STATE_OPTIONS}
        value={state}
        onChange={(state) => change({ state: state as RecordingState })}
      />
      {hasRole(CLINICAL_ROLES) && (
        <Checkbox
          checked={Boolean(unrated)}
          onChange={(on) => change({ unrated: on ? "true" : undefined })}
        >
          Not rated by me
        </Checkbox>
      )}
    </search>
  );
}

function NoRecordings({
  filter: { patient, state, unrated, cursor },
}: {
  filter: RecordingFilter;
}) {
  if (state || unrated || cursor) {
    const showAll = (
      <a class="button" href={links.recordings()}>
        Show all recordings
      </a>
    );
    return <Placeholder icon={SearchX} title="No recordings match" action={showAll} />;
  }
  if (!hasRole(CLINICAL_ROLES)) {
    return (
      <Placeholder icon={Inbox} title="No recordings yet">
        You can see the recordings of patients who consent to research.
      </Placeholder>
    );
  }
  const upload = (
    <a class="button primary" href={links.upload(patient)}>
      Upload a recording
    </a>
  );
  return (
    <Placeholder icon={Inbox} title="No recordings yet" action={upload}>
      Streamed recordings appear here as they begin. You can also upload a sensor’s file. Daily wear
      is shown on each patient’s page.
    </Placeholder>
  );
}
