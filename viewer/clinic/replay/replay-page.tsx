import { useQuery } from "@tanstack/preact-query";
import { Archive, CircleAlert, Hourglass, Radio, UserRoundX } from "lucide-preact";
import type { Assessment, RecordingDetail } from "../../api/schema";
import { Player } from "../../motion/player";
import { Callout, Placeholder } from "../../ui/feedback";
import { Loaded } from "../page";
import { clipQuery } from "../queries";
import { RecordingFrame } from "../recordings/frame";
import { isWatchable } from "../recordings/labels";
import { links } from "../routes";
import { Measures } from "./measures";
import { ScoreCard } from "./score-card";
import "./replay.css";

export function ReplayPage({ id }: { id: string }) {
  return (
    <RecordingFrame id={id}>
      {(recording) =>
        recording.state === "analysed" && recording.assessment ? (
          <Replay recording={recording} assessment={recording.assessment} />
        ) : (
          <div class="card">
            <NotAnalysed recording={recording} />
          </div>
        )
      }
    </RecordingFrame>
  );
}

function Replay({ recording, assessment }: { recording: RecordingDetail; assessment: Assessment }) {
  const clip = useQuery(clipQuery(recording));
  return (
    <>
      {!recording.complete && (
        <Callout tone="caution">
          <strong>Incomplete.</strong> The sender broke off, as when a phone’s screen locks, and
          this is what had arrived. If more comes, the whole recording takes this one’s place.
        </Callout>
      )}
      <div class="with-sidebar">
        <div class="stack tight">
          <section class="card" aria-label="Movement">
            <Loaded query={clip} what="the movement">
              {(clip) =>
                clip ? (
                  <Player clip={clip} events={assessment} sideKnown={recording.side !== null} />
                ) : (
                  <NoAnimation />
                )
              }
            </Loaded>
          </section>
          {clip.data && <KeyHints />}
        </div>
        <div class="sidebar">
          <ScoreCard assessment={assessment} />
          <Measures assessment={assessment} />
        </div>
      </div>
    </>
  );
}

function KeyHints() {
  return (
    <p class="key-hints note">
      <kbd>Space</kbd> plays or pauses · <kbd>←</kbd> <kbd>→</kbd> step a frame, with{" "}
      <kbd>Shift</kbd> a second · drag the trace to seek, the avatar to turn it
    </p>
  );
}

function NoAnimation() {
  return (
    <Placeholder icon={UserRoundX} title="No animation">
      The samples of this recording do not give the arm’s orientation, so there is nothing to
      replay.
    </Placeholder>
  );
}

function NotAnalysed({ recording }: { recording: RecordingDetail }) {
  const { id, state, failure } = recording;
  if (state === "kept") {
    return (
      <Placeholder icon={Archive} title="Daily wear is kept, and gets no score">
        No task was named for these samples.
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
