import { useInfiniteQuery } from "@tanstack/preact-query";
import { Ban, CircleDashed, Inbox } from "lucide-preact";
import type { RecordingSummary, Step, Visit } from "../../api/schema";
import { Badge, Placeholder } from "../../ui/feedback";
import { formatMoment } from "../format";
import { Loaded } from "../page";
import { visitsQuery } from "../queries";
import { isMachineHidden } from "../rating/preferences";
import {
  BadMomentBadge,
  linkTo,
  RatingMarks,
  StateBadge,
  Titled,
  useTitle,
} from "../recordings/labels";
import { links } from "../routes";
import { answersOf } from "../words";
import { PatientFrame } from "./frame";

export function VisitsPage({ code }: { code: string }) {
  return (
    <PatientFrame code={code} tab="Visits">
      {() => <Visits patient={code} />}
    </PatientFrame>
  );
}

function Visits({ patient }: { patient: string }) {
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
  const { started_at, utc_offset_min, bad_moment, finished, recordings } = visit;
  const isUploaded = recordings.length > 0 && recordings.every(({ source }) => source === "upload");
  return (
    <article class="visit padded stack tight">
      <div class="row">
        <h3 class="figures">{formatMoment(started_at, utc_offset_min)}</h3>
        {bad_moment && <BadMomentBadge />}
        {!finished && !isUploaded && <Badge icon={CircleDashed}>Not finished</Badge>}
        <span class="muted">{answersOf(visit)} </span>
      </div>
      <div class="row">
        {visit.recordings.map((recording) => (
          <Taken key={recording.id} recording={recording} />
        ))}
        {visit.not_done.map((step) => (
          <NotDone key={step.task + step.side} step={step} />
        ))}
      </div>
      {!visit.recordings.some(isMachineHidden) && <Subtotals visit={visit} />}
    </article>
  );
}

function Subtotals({ visit: { subtotals } }: { visit: Visit }) {
  if (subtotals.every(({ items }) => items.length < 2)) return null;
  return (
    <ul class="subtotals" aria-label="Subtotals of the items done">
      {subtotals.map(({ side, score, items }) => (
        <li key={side}>
          Subtotal, {side}: <strong>{score}</strong> of {4 * items.length}{" "}
          <span class="note">items {items.join(", ")}</span>
        </li>
      ))}
    </ul>
  );
}

function Taken({ recording }: { recording: RecordingSummary }) {
  const { side, state, complete, score, ratings } = recording;
  const result = !isMachineHidden(recording) && (
    <>
      {score === null ? <span class="muted">No score</span> : <strong>{score}</strong>}
      <RatingMarks ratings={ratings} />
    </>
  );
  return (
    <a class="button" href={linkTo(recording)}>
      {useTitle(recording)}
      {!side && ", side unknown"}
      {state === "analysed" && complete ? result : <StateBadge recording={recording} />}
    </a>
  );
}

function NotDone({ step }: { step: Step }) {
  return (
    <Badge tone="caution" icon={Ban}>
      Could not do: <Titled {...step} />
    </Badge>
  );
}
