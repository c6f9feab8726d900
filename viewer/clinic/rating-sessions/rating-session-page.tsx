import { useMutation, useQuery } from "@tanstack/preact-query";
import { CircleCheck, Hourglass } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { Showing, Sitting } from "../../api/schema";
import { Placeholder } from "../../ui/feedback";
import { useShortcuts } from "../../ui/shortcuts";
import { ErrorMessage } from "../core/forms";
import { Card, Page, QueryView } from "../core/page";
import { useTask } from "../core/queries";
import { RatingChoices, ReportedSupport } from "../rating/choices";
import { SimulatedBadge, useTitleWithSide } from "../recordings/labels";
import { Questionnaire } from "./questionnaire";
import { positionParams, Stimulus } from "./stimulus";
import "./rating-session.css";

const WAITING_REFRESH_MS = 10_000;
/**
 * Rating is disabled for this long after a clip appears, so that a key pressed twice cannot rate it
 * unseen.
 */
const MIN_VIEWING_MS = 600;

/**
 * The page on which a study's rater rates each clip in turn, and then answers the questionnaire.
 */
export function RatingSessionPage() {
  const query = useQuery({
    queryKey: ["rating-session"],
    queryFn: () => unwrap(api.GET("/api/v1/sitting")),
    refetchInterval: ({ state }) => state.data?.open === false && WAITING_REFRESH_MS,
  });
  const session = query.data;
  const progress = session?.open && (
    <label class="row muted tabular-nums">
      {session.rated} of {session.total} rated
      <progress value={session.rated} max={session.total} />
    </label>
  );
  return (
    <Page title="Rating" details={session?.simulated && <SimulatedBadge />} actions={progress}>
      <QueryView query={query} subject="the study">
        {(session) => <CurrentStep key={session.rated} session={session} />}
      </QueryView>
    </Page>
  );
}

function CurrentStep({ session }: { session: Sitting }) {
  const { open, finished, current, previous } = session;
  const [correcting, setCorrecting] = useState(false);
  const goBack = () => previous && setCorrecting(true);
  useShortcuts({ b: goBack });

  if (!open || finished) {
    return (
      <div class="card">
        {finished ? (
          <Placeholder icon={CircleCheck} title="Thank you">
            All of your ratings and answers are saved. You can close this page.
          </Placeholder>
        ) : (
          <Placeholder icon={Hourglass} title="Rating has not started yet">
            Keep your link: it brings you back here.
          </Placeholder>
        )}
      </div>
    );
  }
  if (correcting && previous) {
    const done = () => setCorrecting(false);
    return (
      <StimulusRating
        key="previous"
        session={session}
        showing={previous}
        chosen={previous.score}
        onSaved={done}
      >
        <p class="note">This is the previous clip. Rate it again, or keep your rating.</p>
        <button type="button" class="button" onClick={done}>
          Keep it
        </button>
      </StimulusRating>
    );
  }
  const back = previous && (
    <div class="row space-between">
      <span class="note" role="status">
        Saved: {previous.score ?? "cannot rate"}
      </span>
      <button type="button" class="button small" aria-keyshortcuts="b" onClick={goBack}>
        Correct it
      </button>
    </div>
  );
  if (!current) return <Questionnaire questions={session.questions}>{back}</Questionnaire>;
  return (
    <StimulusRating key={current.position} session={session} showing={current}>
      {back ?? (
        <p class="note">
          Choosing a rating saves it and opens the next clip. You can stop at any time and return
          with your link.
        </p>
      )}
    </StimulusRating>
  );
}

interface StimulusRatingProps {
  session: Sitting;
  showing: Showing;
  chosen?: number | null;
  onSaved?: () => void;
  children: ComponentChildren;
}

function StimulusRating({ session, showing, chosen, onSaved, children }: StimulusRatingProps) {
  const title = useTitleWithSide({ task: session.task, side: showing.side });
  const item = useTask(session.task)?.item;
  const [shown, setShown] = useState(false);
  const [seen, setSeen] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setSeen(shown), MIN_VIEWING_MS);
    return () => clearTimeout(timer);
  }, [shown]);
  const saving = useMutation({
    mutationFn: (score: number | null) =>
      unwrap(
        api.PUT("/api/v1/sitting/showings/{position}", {
          ...positionParams(showing),
          body: { score },
        }),
      ),
    onSuccess: onSaved,
  });

  return (
    <div class="with-sidebar rating-session">
      <Stimulus showing={showing} onShown={setShown} />
      <div class="sidebar">
        <Card title={title}>
          <RatingChoices
            chosen={saving.isPending ? saving.variables : chosen}
            disabled={!seen || saving.isPending}
            onRate={saving.mutate}
          />
          <ErrorMessage of={saving} />
          {children}
        </Card>
        <ReportedSupport support={showing.support} />
        <Card title="Criteria">
          <p class="user-text">{session.criteria || `Rate by item ${item} of the MDS-UPDRS.`}</p>
        </Card>
      </div>
    </div>
  );
}
