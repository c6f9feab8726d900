import { useQuery } from "@tanstack/preact-query";
import { Archive, CircleAlert, Hourglass, Radio } from "lucide-preact";
import { useRef } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { Assessment, RecordingDetail } from "../../api/schema";
import { withoutFindings } from "../../motion/track";
import { Checkbox } from "../../ui/controls";
import { Callout, Placeholder } from "../../ui/feedback";
import { ErrorMessage } from "../core/forms";
import { Card } from "../core/page";
import { idParams, useIsOutdated } from "../core/queries";
import { links, type RatingQueue } from "../core/routes";
import { ReanalysisNotice } from "../patients/reanalysis";
import { RatingCard, RatingHistory } from "../rating/rating-card";
import { hideMachineScore, isMachineScoreHidden } from "../recordings/blinding";
import { isWatchable } from "../recordings/labels";
import { RecordingLayout } from "../recordings/layout";
import { MovementCard } from "../recordings/movement-card";
import { animationQuery, isProcessed } from "../recordings/queries";
import { nextUnrated } from "../recordings/rating-queue";
import { CLINICAL_ROLES, currentUser, hasRole } from "../session/roles";
import { wearDayLink } from "../wear/time";
import { CompareCard } from "./compare-card";
import { MeasuresCard } from "./measures-card";
import { RecordingCard } from "./recording-card";
import { ScoreCard, Warnings } from "./score-card";
import { SecondaryScores } from "./secondary-scores";
import { SpectrumCard } from "./spectrum-card";
import "./replay.css";

/**
 * The replay of one recording, with its score, measures and rating card. With `queue`, the user is
 * working through unrated recordings, and the replay starts by itself.
 */
export function ReplayPage({ id, queue }: { id: string; queue?: RatingQueue }) {
  return (
    <RecordingLayout id={id}>
      {(recording) =>
        recording.state === "analysed" && recording.assessment ? (
          <Replay recording={recording} assessment={recording.assessment} queue={queue} />
        ) : (
          <>
            <div class="card">
              <NotAnalysed recording={recording} />
            </div>
            {isProcessed(recording) && <RecordingCard recording={recording} />}
          </>
        )
      }
    </RecordingLayout>
  );
}

interface ReplayProps {
  recording: RecordingDetail;
  assessment: Assessment;
  queue?: RatingQueue;
}

function Replay({ recording, assessment, queue }: ReplayProps) {
  const { id, side, complete } = recording;
  const animation = useQuery(animationQuery(recording));
  const ratings = useQuery({
    queryKey: ["ratings", id],
    queryFn: () => unwrap(api.GET("/api/v1/recordings/{id}/ratings", idParams(id))),
    enabled: hasRole(CLINICAL_ROLES),
  });
  const history = ratings.data?.items ?? [];
  const hidden = isMachineScoreHidden(recording);
  const wasShown = useRef(false);
  wasShown.current ||= !hidden;
  // The notice stays after this result is recomputed, so that it can show the outcome.
  const isOutdated = useIsOutdated()(assessment.method_version);
  const wasOutdated = useRef(false);
  wasOutdated.current ||= isOutdated;

  function save(score: number | null, note: string) {
    // Editing only the note keeps `machine_hidden`, since the score itself was chosen earlier.
    const ownRating = history.find(
      ({ rater, current }) => current && rater === currentUser()?.name,
    );
    const machine_hidden =
      ownRating?.score === score ? ownRating.machine_hidden : !wasShown.current;
    const body = { score, note, machine_hidden };
    return unwrap(api.POST("/api/v1/recordings/{id}/ratings", { ...idParams(id), body }));
  }

  return (
    <>
      {!complete && (
        <Callout tone="caution">
          <strong>Incomplete.</strong> The device stopped sending, for example because its screen
          locked, so this is only the part that arrived. If the rest arrives later, the complete
          recording replaces it.
        </Callout>
      )}
      {wasOutdated.current && hasRole(CLINICAL_ROLES) && (
        <ReanalysisNotice code={recording.patient} />
      )}
      <div class="with-sidebar">
        <MovementCard
          animation={animation}
          events={hidden ? withoutFindings(assessment) : assessment}
          side={side}
          autoplay={queue !== undefined}
        />
        <div class="sidebar">
          {hasRole(CLINICAL_ROLES) && (
            <RatingCard
              history={history}
              ready={animation.isSuccess && ratings.isSuccess}
              save={save}
              findNext={() => nextUnrated(recording, queue ?? "patient")}
            >
              <ErrorMessage of={ratings} />
              <Checkbox
                checked={hideMachineScore.value}
                onChange={(on) => {
                  hideMachineScore.value = on;
                }}
              >
                Hide the machine’s score until I have rated
              </Checkbox>
            </RatingCard>
          )}
          {hidden ? (
            <HiddenScoreCard assessment={assessment} />
          ) : (
            <ScoreCard assessment={assessment} likelyRating={recording.likely_rating} />
          )}
          {!hidden && <SecondaryScores id={id} isOutdated={isOutdated} />}
          {!hidden && <RatingHistory history={history} />}
        </div>
      </div>
      <div class="sidebar">
        {!hidden && <MeasuresCard assessment={assessment} />}
        {!hidden && assessment.spectrum && (
          <SpectrumCard spectrum={assessment.spectrum} peakHz={assessment.measures.tremor_hz} />
        )}
        <CompareCard recording={recording} />
        <RecordingCard recording={recording} />
      </div>
    </>
  );
}

function HiddenScoreCard({ assessment }: { assessment: Assessment }) {
  return (
    <Card title="Machine’s score">
      <p class="muted">
        The score, the measures and other people’s ratings are hidden until you have rated.
      </p>
      <Warnings assessment={assessment} />
    </Card>
  );
}

function NotAnalysed({ recording }: { recording: RecordingDetail }) {
  const { id, state, failure } = recording;
  if (state === "kept") {
    const open = hasRole(CLINICAL_ROLES) && (
      <a class="button primary" href={wearDayLink(recording)}>
        See the day
      </a>
    );
    return (
      <Placeholder icon={Archive} title="This is a part of daily wear" action={open}>
        Parts of daily wear are not scored individually.
      </Placeholder>
    );
  }
  if (state === "receiving") {
    const watch = (
      <a class="button primary" href={links.live(id)}>
        Watch live
      </a>
    );
    return (
      <Placeholder icon={Radio} title="Still recording" action={isWatchable(recording) && watch}>
        The replay appears here once the recording has ended.
      </Placeholder>
    );
  }
  if (state === "queued") {
    return (
      <Placeholder icon={Hourglass} title="Waiting for analysis">
        The samples are stored. The replay appears here as soon as it is ready.
      </Placeholder>
    );
  }
  return (
    <Placeholder icon={CircleAlert} title="This recording could not be analysed">
      {failure} Its samples are kept.
    </Placeholder>
  );
}
