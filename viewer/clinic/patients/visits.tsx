import { useInfiniteQuery } from "@tanstack/preact-query";
import { Ban, CircleDashed, Flag, Inbox } from "lucide-preact";
import type { LastDose, Medication, RecordingSummary, Step, Visit } from "../../api/schema";
import { Badge, Placeholder } from "../../ui/feedback";
import { formatMoment } from "../format";
import { Loaded } from "../page";
import { visitsQuery } from "../queries";
import { isWatchable, StateBadge, useTaskTitle } from "../recordings/labels";
import { links } from "../routes";

export const MEDICATION: Record<Medication, string> = {
  on: "Medication working",
  off: "Medication not working",
  dyskinesia: "Troublesome extra movements",
  unsure: "Unsure about the medication",
};

export const LAST_DOSE: Record<LastDose, string> = {
  "under-1h": "under 1 h",
  "1-2h": "1–2 h",
  "2-3h": "2–3 h",
  "3-4h": "3–4 h",
  "over-4h": "over 4 h",
  unknown: "unknown",
};

export function Visits({ patient }: { patient: string }) {
  const query = useInfiniteQuery(visitsQuery(patient));
  return (
    <section class="card" aria-label="Visits">
      <div class="row spread padded">
        <h2>Visits</h2>
        <a href={links.recordings({ patient })}>All recordings</a>
      </div>
      <Loaded query={query} what="the visits">
        {({ pages }) => {
          const visits = pages.flatMap(({ items }) => items);
          if (visits.length > 0)
            return visits.map((visit) => <Entry key={visit.id} visit={visit} />);
          return (
            <Placeholder icon={Inbox} title="No visits yet">
              They appear here when the patient uses their link.
            </Placeholder>
          );
        }}
      </Loaded>
      {query.hasNextPage && (
        <div class="visit padded">
          <button type="button" class="button" onClick={() => query.fetchNextPage()}>
            Older visits
          </button>
        </div>
      )}
    </section>
  );
}

function Entry({ visit }: { visit: Visit }) {
  const { started_at, utc_offset_min, bad_moment, medication, last_dose, finished } = visit;
  return (
    <article class="visit padded stack tight">
      <div class="row">
        <h3 class="figures">{formatMoment(started_at, utc_offset_min)}</h3>
        {bad_moment && (
          <Badge tone="danger" icon={Flag}>
            Bad moment
          </Badge>
        )}
        {!finished && <Badge icon={CircleDashed}>Not finished</Badge>}
        <span class="muted">
          {medication && MEDICATION[medication]}
          {last_dose && ` · last dose: ${LAST_DOSE[last_dose]}`}
        </span>
      </div>
      <div class="row">
        {visit.recordings.map((recording) => (
          <Taken key={recording.id} recording={recording} />
        ))}
        {visit.not_done.map((step) => (
          <NotDone key={step.task + step.side} step={step} />
        ))}
      </div>
    </article>
  );
}

function Taken({ recording }: { recording: RecordingSummary }) {
  const { id, task, side, state, complete, score } = recording;
  const result = score === null ? <span class="muted">No score</span> : <strong>{score}</strong>;
  return (
    <a class="button" href={isWatchable(recording) ? links.live(id) : links.replay(id)}>
      {useTaskTitle(task)}, {side ?? "side unknown"}
      {state === "analysed" && complete ? result : <StateBadge recording={recording} />}
    </a>
  );
}

function NotDone({ step: { task, side } }: { step: Step }) {
  return (
    <Badge tone="caution" icon={Ban}>
      Could not do: {useTaskTitle(task)}, {side}
    </Badge>
  );
}
