import { useQuery } from "@tanstack/preact-query";
import { ChevronRight, ChevronsLeft, Inbox, SearchX } from "lucide-preact";
import type { RecordingState } from "../../api/schema";
import { Field } from "../../ui/controls";
import { Placeholder } from "../../ui/feedback";
import { LiveNow } from "../live/live-now";
import { Loaded, Page } from "../page";
import { PatientSelect } from "../patient-select";
import { recordingsQuery } from "../queries";
import { type ListFilter, links, navigate } from "../routes";
import { STATES } from "./labels";
import { RecordingTable } from "./table";
import "./recordings.css";

export function RecordingsPage({ filter }: { filter: ListFilter }) {
  const query = useQuery(recordingsQuery(filter));
  return (
    <Page title="Recordings">
      <LiveNow />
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
                  <Pager filter={filter} nextCursor={next_cursor} />
                </div>
              </>
            )
          }
        </Loaded>
      </section>
    </Page>
  );
}

function Filters({ filter: { patient, state } }: { filter: ListFilter }) {
  const change = (part: ListFilter) => navigate(links.recordings({ patient, state, ...part }));
  return (
    <search class="filters padded">
      <PatientSelect
        value={patient ?? ""}
        blank="All patients"
        onChange={(patient) => change({ patient })}
      />
      <Field label="State">
        {(control) => (
          <select
            {...control}
            value={state ?? ""}
            onChange={(event) => change({ state: event.currentTarget.value as RecordingState })}
          >
            <option value="">Any state</option>
            {Object.entries(STATES).map(([value, { name }]) => (
              <option key={value} value={value}>
                {name}
              </option>
            ))}
          </select>
        )}
      </Field>
    </search>
  );
}

function Pager({ filter, nextCursor }: { filter: ListFilter; nextCursor: string | null }) {
  if (!filter.cursor && !nextCursor) return null;
  return (
    <nav class="row" aria-label="Pages" onClickCapture={() => scrollTo(0, 0)}>
      {filter.cursor && (
        <a class="button" href={links.recordings({ ...filter, cursor: undefined })}>
          <ChevronsLeft />
          Newest
        </a>
      )}
      {nextCursor && (
        <a class="button" href={links.recordings({ ...filter, cursor: nextCursor })}>
          Older
          <ChevronRight />
        </a>
      )}
    </nav>
  );
}

function NoRecordings({ filter: { patient, state, cursor } }: { filter: ListFilter }) {
  if (state || cursor) {
    const showAll = (
      <a class="button" href={links.recordings()}>
        Show all recordings
      </a>
    );
    return <Placeholder icon={SearchX} title="No recordings match" action={showAll} />;
  }
  const upload = (
    <a class="button primary" href={links.upload(patient)}>
      Upload a recording
    </a>
  );
  return (
    <Placeholder icon={Inbox} title="No recordings yet" action={upload}>
      Streamed recordings appear here as they begin. You can also upload a sensor’s file.
    </Placeholder>
  );
}
