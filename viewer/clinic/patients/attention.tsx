import { useMutation } from "@tanstack/preact-query";
import {
  Ban,
  CalendarX,
  Check,
  Flag,
  Inbox,
  TrendingDown,
  TrendingUp,
  Unplug,
} from "lucide-preact";
import type { ComponentChildren } from "preact";
import { api, unwrap } from "../../api/client";
import type { Attention, Change, PatientDetail, PatientSummary } from "../../api/schema";
import { DAY_MS } from "../../api/time";
import { Badge, Callout } from "../../ui/feedback";
import { formatDateTime, pluralise } from "../core/format";
import { ErrorMessage } from "../core/forms";
import { codeParams } from "../core/queries";
import { links } from "../core/routes";
import { useTitleWithSide } from "../recordings/labels";

/** Return whether anything has happened since the patient's last review. */
export function needsAttention({ changes, ...counts }: Attention) {
  return changes.length > 0 || Object.values(counts).some(Boolean);
}

/**
 * One badge for each reason why a patient needs attention. If `code` is given, each badge links to
 * its details.
 */
export function AttentionBadges({ attention, code }: { attention: Attention; code?: string }) {
  const { new_recordings, bad_moments, unable_visits, missed_visits, refused_push_at, changes } =
    attention;
  const linked = (link: (code: string) => string, badge: ComponentChildren) =>
    code ? <a href={link(code)}>{badge}</a> : badge;
  return (
    <>
      {bad_moments > 0 &&
        linked(
          links.visits,
          <Badge tone="danger" icon={Flag}>
            {pluralise(bad_moments, "bad moment")}
          </Badge>,
        )}
      {changes.map((change) =>
        linked(
          () => links.replay(change.recording),
          <ChangeBadge change={change} showScores={Boolean(code)} />,
        ),
      )}
      {unable_visits > 0 &&
        linked(
          links.visits,
          <Badge tone="caution" icon={Ban}>
            Could not do a task in {pluralise(unable_visits, "visit")}
          </Badge>,
        )}
      {refused_push_at &&
        linked(
          links.care,
          <Badge tone="caution" icon={Unplug}>
            App uses a revoked URL
          </Badge>,
        )}
      {missed_visits > 0 &&
        linked(
          links.visits,
          <Badge tone="caution" icon={CalendarX}>
            {pluralise(missed_visits, "missed visit")}
          </Badge>,
        )}
      {new_recordings > 0 &&
        linked(
          (patient) => links.recordings({ patient }),
          <Badge tone="info" icon={Inbox}>
            {pluralise(new_recordings, "new recording")}
          </Badge>,
        )}
    </>
  );
}

function ChangeBadge({ change, showScores }: { change: Change; showScores: boolean }) {
  const { score, usual_score } = change;
  const isWorse = score > usual_score;
  return (
    <Badge tone={isWorse ? "danger" : "good"} icon={isWorse ? TrendingUp : TrendingDown}>
      {isWorse ? "Worse" : "Better"}: {useTitleWithSide(change).toLowerCase()}
      {showScores && ` (${score.toFixed(1)}, usually ${usual_score.toFixed(1)})`}
    </Badge>
  );
}

/**
 * The time of a patient's last recording, with its age if it is two days old or more. Unlike the
 * badges, it is not cleared by a review, so a patient who has stopped recording stays noticeable.
 */
export function LastRecorded({ last_recorded_at, utc_offset_min }: PatientSummary) {
  if (!last_recorded_at) return null;
  const days = Math.floor((Date.now() - Date.parse(last_recorded_at)) / DAY_MS);
  return (
    <time dateTime={last_recorded_at}>
      {formatDateTime(last_recorded_at, utc_offset_min)}
      {days > 1 && <strong>, {days} days ago</strong>}
    </time>
  );
}

/** A notice, with the remedy, that a patient's app has pushed to a revoked URL since the review. */
export function RefusedPushNotice({ patient: { code, attention } }: { patient: PatientDetail }) {
  if (!attention.refused_push_at) return null;
  return (
    <Callout tone="caution">
      <p>
        <strong>
          Sensor Logger sent samples to a revoked push URL, last on{" "}
          {formatDateTime(attention.refused_push_at)}.
        </strong>{" "}
        They were not stored, and the app may not have told the patient.
      </p>
      <p>
        Have the patient enter their current push URL in the app’s settings. If they do not have it,
        choose New link under <a href={links.care(code)}>Care</a>. To recover the samples, export
        them from the app and <a href={links.upload(code)}>upload the file</a>.
      </p>
    </Callout>
  );
}

/** What is new since a patient's last review, with a button to mark it as reviewed. */
export function ReviewBar({ patient }: { patient: PatientDetail }) {
  const { code, attention, as_of, reviewed_at, reviewed_by } = patient;
  const marking = useMutation({
    mutationFn: () =>
      unwrap(api.PUT("/api/v1/patients/{code}/review", { ...codeParams(code), body: { as_of } })),
  });
  const since = reviewed_at
    ? `the review by ${reviewed_by}, ${formatDateTime(reviewed_at)}`
    : "they were added";
  const isDue = needsAttention(attention);
  return (
    <section class="card review-bar row" aria-label="Attention">
      <span class="note">{isDue ? `Since ${since}:` : `Nothing new since ${since}.`}</span>
      <AttentionBadges attention={attention} code={code} />
      {isDue && (
        <button
          type="button"
          class="button small"
          disabled={marking.isPending}
          onClick={() => marking.mutate()}
        >
          <Check />
          Mark as reviewed
        </button>
      )}
      <ErrorMessage of={marking} />
    </section>
  );
}
