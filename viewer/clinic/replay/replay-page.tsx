import { useQuery } from "@tanstack/preact-query";
import { Archive, CircleAlert, Hourglass, Radio } from "lucide-preact";
import { useRef } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { Assessment, RecordingDetail } from "../../api/schema";
import { withoutFindings } from "../../motion/track";
import { Check } from "../../ui/controls";
import { Callout, Placeholder } from "../../ui/feedback";
import { Failure } from "../forms";
import { Card } from "../page";
import { animationQuery, byId, isSettled } from "../queries";
import { hideMachine, isMachineHidden } from "../rating/preferences";
import { nextUnrated } from "../rating/queue";
import { RatingCard, RatingHistory } from "../rating/rating-card";
import { RecordingFrame } from "../recordings/frame";
import { isWatchable } from "../recordings/labels";
import { links, type Queue } from "../routes";
import { CLINIC, may, me } from "../session/roles";
import { dayOfWear } from "../wear/clock";
import { CompareCard } from "./compare-card";
import { Measures } from "./measures";
import { Movement } from "./movement";
import { Opinions } from "./opinions";
import { RecordingCard } from "./recording-card";
import { ScoreCard, Warnings } from "./score-card";
import { SpectrumCard } from "./spectrum";

export function ReplayPage({ id, queue }: { id: string; queue?: Queue }) {
  return (
    <RecordingFrame id={id}>
      {(recording) =>
        recording.state === "analysed" && recording.assessment ? (
          <Replay recording={recording} assessment={recording.assessment} queue={queue} />
        ) : (
          <>
            <div class="card">
              <NotAnalysed recording={recording} />
            </div>
            {isSettled(recording) && <RecordingCard recording={recording} />}
          </>
        )
      }
    </RecordingFrame>
  );
}

interface ReplayProps {
  recording: RecordingDetail;
  assessment: Assessment;
  queue?: Queue;
}

function Replay({ recording, assessment, queue }: ReplayProps) {
  const { id, side, complete } = recording;
  const animation = useQuery(animationQuery(recording));
  const ratings = useQuery({
    queryKey: ["ratings", id],
    queryFn: () => unwrap(api.GET("/api/v1/recordings/{id}/ratings", byId(id))),
    enabled: may(CLINIC),
  });
  const history = ratings.data?.items ?? [];
  const hidden = isMachineHidden(recording);
  const wasShown = useRef(false);
  wasShown.current ||= !hidden;

  function save(score: number | null, note: string) {
    // A note on a rating does not undo that it was given unaided.
    const own = history.find(({ rater, current }) => current && rater === me()?.name);
    const machine_hidden = own?.score === score ? own.machine_hidden : !wasShown.current;
    const body = { score, note, machine_hidden };
    return unwrap(api.POST("/api/v1/recordings/{id}/ratings", { ...byId(id), body }));
  }

  return (
    <>
      {!complete && (
        <Callout tone="caution">
          <strong>Incomplete.</strong> The sender broke off, as when a phone’s screen locks, and
          this is what had arrived. If more comes, the whole recording takes this one’s place.
        </Callout>
      )}
      <div class="with-sidebar">
        <Movement
          animation={animation}
          events={hidden ? withoutFindings(assessment) : assessment}
          side={side}
          autoplay={queue !== undefined}
        />
        <div class="sidebar">
          {may(CLINIC) && (
            <RatingCard
              history={history}
              ready={animation.isSuccess && ratings.isSuccess}
              save={save}
              findNext={() => nextUnrated(recording, queue ?? "patient")}
            >
              <Failure of={ratings} />
              <Check
                checked={hideMachine.value}
                onChange={(on) => {
                  hideMachine.value = on;
                }}
              >
                Hide the machine’s score until I have rated
              </Check>
            </RatingCard>
          )}
          {hidden ? <Hidden assessment={assessment} /> : <ScoreCard assessment={assessment} />}
          {!hidden && <Opinions id={id} />}
          {!hidden && <RatingHistory history={history} />}
        </div>
      </div>
      <div class="sidebar">
        {!hidden && <Measures assessment={assessment} />}
        {!hidden && assessment.spectrum && (
          <SpectrumCard spectrum={assessment.spectrum} peakHz={assessment.measures.tremor_hz} />
        )}
        <CompareCard recording={recording} />
        <RecordingCard recording={recording} />
      </div>
    </>
  );
}

function Hidden({ assessment }: { assessment: Assessment }) {
  return (
    <Card title="Machine’s score">
      <p class="muted">Hidden until you have rated, as are the measures and others’ ratings.</p>
      <Warnings assessment={assessment} />
    </Card>
  );
}

function NotAnalysed({ recording }: { recording: RecordingDetail }) {
  const { id, state, failure } = recording;
  if (state === "kept") {
    const open = may(CLINIC) && (
      <a class="button primary" href={dayOfWear(recording)}>
        See the day
      </a>
    );
    return (
      <Placeholder icon={Archive} title="This is a part of daily wear" action={open}>
        It gets no score of its own.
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
