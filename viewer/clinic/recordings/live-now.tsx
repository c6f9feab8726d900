import { useQuery } from "@tanstack/preact-query";
import { Radio } from "lucide-preact";
import type { RecordingSummary } from "../../api/schema";
import { links } from "../core/routes";
import { isWatchable, SimulatedBadge, useTaskTitle } from "./labels";
import { recordingsQuery } from "./queries";
import "./recordings.css";

/**
 * Links to the recordings in progress, without the one whose id is `except`. The card stays when
 * there are none, so that the layout does not shift.
 */
export function LiveNow({ except }: { except?: string }) {
  const { data, error } = useQuery(recordingsQuery({ state: "receiving" }));
  const recordings = data?.items.filter((each) => each.id !== except && isWatchable(each)) ?? [];
  const emptyMessage = except
    ? "No other recording is in progress."
    : "No recording is in progress.";
  return (
    <section class="card live-now" aria-label="Live now">
      <h2>Live now</h2>
      {error && <p class="muted">The recordings in progress could not be loaded.</p>}
      {!error && recordings.length === 0 && <p class="muted">{data ? emptyMessage : "Looking…"}</p>}
      {!error &&
        recordings.map((recording) => <WatchLink key={recording.id} recording={recording} />)}
      {data?.next_cursor && <a href={links.recordings({ state: "receiving" })}>Show all</a>}
    </section>
  );
}

function WatchLink({
  recording: { id, patient, simulated, task },
}: {
  recording: RecordingSummary;
}) {
  const title = useTaskTitle(task);
  return (
    <a class="button" href={links.live(id)}>
      <Radio />
      Watch {patient}
      <span class="note">{title}</span>
      {simulated && <SimulatedBadge />}
    </a>
  );
}
