import { useMutation, useQuery } from "@tanstack/preact-query";
import { CircleCheck, Hourglass } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { Showing, Sitting } from "../../api/schema";
import { Placeholder } from "../../ui/feedback";
import { useKeys } from "../../ui/keys";
import { Failure } from "../forms";
import { Card, Loaded, Page } from "../page";
import { useTask } from "../queries";
import { RatingChoices } from "../rating/choices";
import { SimulatedBadge, useTitle } from "../recordings/labels";
import { Questionnaire } from "./questionnaire";
import { atPosition, Stimulus } from "./stimulus";
import "./sitting.css";

const WAITING_REFRESH_MS = 10_000;
/** A key that is pressed twice must not rate the next one unseen. */
const LEAST_LOOK_MS = 600;

export function SittingPage() {
  const query = useQuery({
    queryKey: ["sitting"],
    queryFn: () => unwrap(api.GET("/api/v1/sitting")),
    refetchInterval: ({ state }) => state.data?.open === false && WAITING_REFRESH_MS,
  });
  const sitting = query.data;
  const progress = sitting?.open && (
    <label class="row muted figures">
      {sitting.rated} of {sitting.total} rated
      <progress value={sitting.rated} max={sitting.total} />
    </label>
  );
  return (
    <Page title="Rating" details={sitting?.simulated && <SimulatedBadge />} actions={progress}>
      <Loaded query={query} what="the study">
        {(sitting) => <Stage key={sitting.rated} sitting={sitting} />}
      </Loaded>
    </Page>
  );
}

function Stage({ sitting }: { sitting: Sitting }) {
  const { open, finished, current, previous } = sitting;
  const [correcting, setCorrecting] = useState(false);
  const goBack = () => previous && setCorrecting(true);
  useKeys({ b: goBack });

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
      <Rating
        key="previous"
        sitting={sitting}
        showing={previous}
        chosen={previous.score}
        onSaved={done}
      >
        <p class="note">This is the one before. Rate it again, or keep its rating.</p>
        <button type="button" class="button" onClick={done}>
          Keep it
        </button>
      </Rating>
    );
  }
  const back = previous && (
    <div class="row spread">
      <span class="note" role="status">
        Saved: {previous.score ?? "cannot rate"}
      </span>
      <button type="button" class="button small" aria-keyshortcuts="b" onClick={goBack}>
        Correct it
      </button>
    </div>
  );
  if (!current) return <Questionnaire questions={sitting.questions}>{back}</Questionnaire>;
  return (
    <Rating key={current.position} sitting={sitting} showing={current}>
      {back ?? (
        <p class="note">
          One key saves a rating and goes on. You can stop at any time, and come back by your link.
        </p>
      )}
    </Rating>
  );
}

interface RatingProps {
  sitting: Sitting;
  showing: Showing;
  chosen?: number | null;
  onSaved?: () => void;
  children: ComponentChildren;
}

function Rating({ sitting, showing, chosen, onSaved, children }: RatingProps) {
  const title = useTitle({ task: sitting.task, side: showing.side });
  const item = useTask(sitting.task)?.item;
  const [shown, setShown] = useState(false);
  const [seen, setSeen] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setSeen(shown), LEAST_LOOK_MS);
    return () => clearTimeout(timer);
  }, [shown]);
  const saving = useMutation({
    mutationFn: (score: number | null) =>
      unwrap(
        api.PUT("/api/v1/sitting/showings/{position}", { ...atPosition(showing), body: { score } }),
      ),
    onSuccess: onSaved,
  });

  return (
    <div class="with-sidebar sitting">
      <Stimulus showing={showing} onShown={setShown} />
      <div class="sidebar">
        <Card title={title}>
          <RatingChoices
            chosen={saving.isPending ? saving.variables : chosen}
            disabled={!seen || saving.isPending}
            rate={saving.mutate}
          />
          <Failure of={saving} />
          {children}
        </Card>
        <Card title="Criteria">
          <p class="typed">{sitting.criteria || `Rate by item ${item} of the MDS-UPDRS.`}</p>
        </Card>
      </div>
    </div>
  );
}
