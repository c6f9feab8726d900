import { useInfiniteQuery } from "@tanstack/preact-query";
import { Ban, CircleDashed, Inbox, SkipForward } from "lucide-preact";
import type { RecordingSummary, SkipReason, Step, Visit } from "../../api/schema";
import { Badge, Placeholder } from "../../ui/feedback";
import { formatDateTime } from "../core/format";
import { formatAnswers } from "../core/labels";
import { QueryView } from "../core/page";
import { links } from "../core/routes";
import { isMachineScoreHidden } from "../recordings/blinding";
import {
  BadMomentBadge,
  OutdatedBadge,
  RatingLabels,
  recordingLink,
  StateBadge,
  TaskTitle,
  useTitleWithSide,
} from "../recordings/labels";
import { PatientLayout } from "./layout";
import { visitsQuery } from "./queries";

/** A patient's Visits tab: each visit with its answers, recordings and subtotals. */
export function VisitsPage({ code }: { code: string }) {
  return (
    <PatientLayout code={code} tab="Visits">
      {() => <VisitList patient={code} />}
    </PatientLayout>
  );
}

function VisitList({ patient }: { patient: string }) {
  const query = useInfiniteQuery(visitsQuery(patient));
  return (
    <section class="card" aria-label="Visits">
      <div class="row space-between padded">
        <h2>Visits</h2>
        <a href={links.recordings({ patient })}>All recordings</a>
      </div>
      <QueryView query={query} subject="the visits">
        {({ pages }) => {
          const visits = pages.flatMap(({ items }) => items);
          if (visits.length > 0)
            return visits.map((visit) => <VisitItem key={visit.id} visit={visit} />);
          return (
            <Placeholder icon={Inbox} title="No visits yet">
              Visits appear here when the patient uses their link.
            </Placeholder>
          );
        }}
      </QueryView>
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

const SKIP_REASONS: Record<SkipReason, string> = {
  declined: "camera declined",
  blocked: "camera blocked",
  "no-camera": "no camera",
  busy: "camera did not start",
  "no-tracker": "tracker did not load",
  slow: "phone too slow",
  dark: "too dark",
  "not-in-view": "hand not in view",
  "no-bluetooth": "no Bluetooth",
  "no-sensor": "no sensor worn",
  "not-safe": "skipped, did not feel safe",
  "bad-moment": "not offered after a bad moment",
};

function VisitItem({ visit }: { visit: Visit }) {
  const { started_at, utc_offset_min, bad_moment, finished, recordings } = visit;
  const isUploaded = recordings.length > 0 && recordings.every(({ source }) => source === "upload");
  const versions = [...new Set(recordings.flatMap(({ method_version }) => method_version ?? []))];
  return (
    <article class="visit padded stack tight">
      <div class="row">
        <h3 class="tabular-nums">{formatDateTime(started_at, utc_offset_min)}</h3>
        {bad_moment && <BadMomentBadge />}
        {!finished && !isUploaded && <Badge icon={CircleDashed}>Not finished</Badge>}
        {versions.map((version) => (
          <OutdatedBadge key={version} methodVersion={version} />
        ))}
        <span class="muted">{formatAnswers(visit)} </span>
      </div>
      <div class="row">
        {visit.recordings.map((recording) => (
          <RecordingLink
            key={recording.id}
            recording={recording}
            showVersion={versions.length > 1}
          />
        ))}
        {visit.not_done.map((step) => (
          <NotDoneBadge key={step.task + step.side} step={step} />
        ))}
        {visit.skipped.map(({ reason, ...step }) => (
          <Badge key={step.task + step.side} icon={SkipForward}>
            <TaskTitle {...step} />: {SKIP_REASONS[reason]}
          </Badge>
        ))}
      </div>
      {!visit.recordings.some(isMachineScoreHidden) && <Subtotals visit={visit} />}
    </article>
  );
}

function Subtotals({ visit }: { visit: Visit }) {
  const standing = visit.standing_subtotal;
  const subtotals = [
    ...visit.subtotals,
    ...(standing ? [{ ...standing, side: "whole body" }] : []),
  ];
  if (subtotals.every(({ items }) => items.length < 2)) return null;
  return (
    <ul class="subtotals" aria-label="Subtotals of the items done">
      {subtotals.map(({ side, score, items, method_versions }) => (
        <li key={side}>
          Subtotal, {side}: <strong>{score}</strong> of {4 * items.length}{" "}
          <span class="note">
            items {items.join(", ")}
            {method_versions.length > 1 &&
              `; mixes method versions ${method_versions.join(" and ")}`}
          </span>
        </li>
      ))}
    </ul>
  );
}

function RecordingLink({
  recording,
  showVersion,
}: {
  recording: RecordingSummary;
  showVersion: boolean;
}) {
  const { side, limb, state, complete, score, ratings } = recording;
  const result = !isMachineScoreHidden(recording) && (
    <>
      {score === null ? <span class="muted">No score</span> : <strong>{score}</strong>}
      {showVersion && <span class="note">method {recording.method_version}</span>}
      <RatingLabels ratings={ratings} />
    </>
  );
  return (
    <a class="button" href={recordingLink(recording)}>
      {useTitleWithSide(recording)}
      {!side && limb !== "body" && ", side unknown"}
      {state === "analysed" && complete ? result : <StateBadge recording={recording} />}
    </a>
  );
}

function NotDoneBadge({ step }: { step: Step }) {
  return (
    <Badge tone="caution" icon={Ban}>
      Could not do: <TaskTitle {...step} />
    </Badge>
  );
}
