import { useMutation } from "@tanstack/preact-query";
import { Ban, CalendarX, Check, Flag, Inbox, TrendingDown, TrendingUp } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { api, unwrap } from "../../api/client";
import type { Attention, Change, PatientDetail, PatientSummary } from "../../api/schema";
import { Badge } from "../../ui/feedback";
import { DAY_MS } from "../course/series";
import { count, formatMoment } from "../format";
import { Failure } from "../forms";
import { byCode } from "../queries";
import { useTitle } from "../recordings/labels";
import { links } from "../routes";

export function needsAttention({ changes, ...counts }: Attention) {
  return changes.length > 0 || Object.values(counts).some(Boolean);
}

/** With a code, each reason leads to where it can be seen. */
export function Reasons({ attention, code }: { attention: Attention; code?: string }) {
  const { new_recordings, bad_moments, unable_visits, missed_visits, changes } = attention;
  const leading = (link: (code: string) => string, badge: ComponentChildren) =>
    code ? <a href={link(code)}>{badge}</a> : badge;
  return (
    <>
      {bad_moments > 0 &&
        leading(
          links.visits,
          <Badge tone="danger" icon={Flag}>
            {count(bad_moments, "bad moment")}
          </Badge>,
        )}
      {changes.map((change) =>
        leading(
          () => links.replay(change.recording),
          <ChangeBadge change={change} inFull={Boolean(code)} />,
        ),
      )}
      {unable_visits > 0 &&
        leading(
          links.visits,
          <Badge tone="caution" icon={Ban}>
            Could not do a task in {count(unable_visits, "visit")}
          </Badge>,
        )}
      {missed_visits > 0 &&
        leading(
          links.visits,
          <Badge tone="caution" icon={CalendarX}>
            {count(missed_visits, "missed visit")}
          </Badge>,
        )}
      {new_recordings > 0 &&
        leading(
          (patient) => links.recordings({ patient }),
          <Badge tone="info" icon={Inbox}>
            {count(new_recordings, "new recording")}
          </Badge>,
        )}
    </>
  );
}

function ChangeBadge({ change, inFull }: { change: Change; inFull: boolean }) {
  const { score, usual_score } = change;
  const isWorse = score > usual_score;
  return (
    <Badge tone={isWorse ? "danger" : "good"} icon={isWorse ? TrendingUp : TrendingDown}>
      {isWorse ? "Worse" : "Better"}: {useTitle(change).toLowerCase()}
      {inFull && ` (${score.toFixed(1)}, usually ${usual_score.toFixed(1)})`}
    </Badge>
  );
}

/** Silence stays in sight after a review, too. */
export function LastRecorded({ last_recorded_at, utc_offset_min }: PatientSummary) {
  if (!last_recorded_at) return null;
  const days = Math.floor((Date.now() - Date.parse(last_recorded_at)) / DAY_MS);
  return (
    <time dateTime={last_recorded_at}>
      {formatMoment(last_recorded_at, utc_offset_min)}
      {days > 1 && <strong>, {days} days ago</strong>}
    </time>
  );
}

export function ReviewBar({ patient }: { patient: PatientDetail }) {
  const { code, attention, as_of, reviewed_at, reviewed_by } = patient;
  const marking = useMutation({
    mutationFn: () =>
      unwrap(api.PUT("/api/v1/patients/{code}/review", { ...byCode(code), body: { as_of } })),
  });
  const since = reviewed_at
    ? `the review by ${reviewed_by}, ${formatMoment(reviewed_at)}`
    : "they were added";
  const isDue = needsAttention(attention);
  return (
    <section class="card review-bar row" aria-label="Attention">
      <span class="note">{isDue ? `Since ${since}:` : `Nothing new since ${since}.`}</span>
      <Reasons attention={attention} code={code} />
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
      <Failure of={marking} />
    </section>
  );
}
