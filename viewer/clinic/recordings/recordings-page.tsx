import { useQuery } from "@tanstack/preact-query";
import { Inbox, SearchX } from "lucide-preact";
import type { RecordingState } from "../../api/schema";
import { Check, SelectField } from "../../ui/controls";
import { Placeholder } from "../../ui/feedback";
import { LiveNow } from "../live/live-now";
import { Loaded, Page, Pager } from "../page";
import { PatientSelect } from "../patient-select";
import { recordingsQuery } from "../queries";
import { StartRating } from "../rating/queue";
import { type ListFilter, links, refine } from "../routes";
import { CLINIC, may } from "../session/roles";
import { STATES } from "./labels";
import { RecordingTable } from "./table";

export function RecordingsPage({ filter }: { filter: ListFilter }) {
  const query = useQuery(recordingsQuery(filter));
  return (
    <Page title="Recordings" actions={may(CLINIC) && <StartRating patient={filter.patient} />}>
      {may(CLINIC) && <LiveNow />}
      <section class="card" aria-label="All recordings">
        <Filters filter={filter} />
        <Loaded query={query} what="the recordings">
          {({ items, next_cursor }) =>
            items.length === 0 ? (
              <NoRecordings filter={filter} />
            ) : (
              <>
                <RecordingTable recordings={items} />
                <div class="row spread padded">
                  <p class="note">
                    Scores run from 0, unimpaired, to 4. They are provisional: each replay says how
                    its scorer was validated.
                  </p>
                  <Pager
                    back={[
                      "Newest",
                      !!filter.cursor && links.recordings({ ...filter, cursor: undefined }),
                    ]}
                    on={[
                      "Older",
                      !!next_cursor && links.recordings({ ...filter, cursor: next_cursor }),
                    ]}
                  />
                </div>
              </>
            )
          }
        </Loaded>
      </section>
    </Page>
  );
}

const STATE_OPTIONS = [
  ["", "Any state"] as const,
  ...Object.entries(STATES).map(([value, { name }]) => [value, name] as const),
];

function Filters({ filter }: { filter: ListFilter }) {
  const { patient = "", state = "", unrated } = filter;
  const change = (part: ListFilter) =>
    refine(links.recordings({ ...filter, cursor: undefined, ...part }));
  return (
    <search class="filters padded">
      <PatientSelect
        value={patient}
        blank="All patients"
        onChange={(patient) => change({ patient })}
      />
      <SelectField
        label="State"
        options={STATE_OPTIONS}
        value={state}
        onChange={(state) => change({ state: state as RecordingState })}
      />
      {may(CLINIC) && (
        <Check
          checked={Boolean(unrated)}
          onChange={(on) => change({ unrated: on ? "true" : undefined })}
        >
          Not rated by me
        </Check>
      )}
    </search>
  );
}

function NoRecordings({ filter: { patient, state, unrated, cursor } }: { filter: ListFilter }) {
  if (state || unrated || cursor) {
    const showAll = (
      <a class="button" href={links.recordings()}>
        Show all recordings
      </a>
    );
    return <Placeholder icon={SearchX} title="No recordings match" action={showAll} />;
  }
  if (!may(CLINIC)) {
    return (
      <Placeholder icon={Inbox} title="No recordings yet">
        You see those of patients who consent to research.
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
      is on its patient’s page.
    </Placeholder>
  );
}
