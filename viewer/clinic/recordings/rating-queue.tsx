import { useQuery } from "@tanstack/preact-query";
import { Diamond } from "lucide-preact";
import type { RecordingSummary } from "../../api/schema";
import { queryClient } from "../core/queries";
import { links, type RatingQueue } from "../core/routes";
import { recordingsQuery } from "./queries";

const MAX_QUEUE_LENGTH = 200;

/**
 * A link to the newest recording that the user has not rated, of one patient or of all. Renders
 * nothing if there is none.
 */
export function StartRatingLink({ patient }: { patient?: string }) {
  const [first] = useQuery(recordingsQuery({ patient, unrated: "true" }, 1)).data?.items ?? [];
  if (!first) return null;
  return (
    <a class="button" href={links.replay(first.id, patient ? "patient" : "all")}>
      <Diamond />
      Rate unrated
    </a>
  );
}

/**
 * Return the link to the next older unrated recording, or undefined if no other is unrated. The
 * search wraps around, so a skipped recording comes up again only at the end.
 */
export async function nextUnrated(current: RecordingSummary, queue: RatingQueue) {
  const patient = queue === "all" ? undefined : current.patient;
  const { items } = await queryClient.fetchQuery(
    recordingsQuery({ patient, unrated: "true" }, MAX_QUEUE_LENGTH),
  );
  const index = items.findIndex(({ id }) => id === current.id);
  const isOlder = ({ recorded_at }: RecordingSummary) =>
    Date.parse(recorded_at) <= Date.parse(current.recorded_at);
  const next = (index < 0 ? items.find(isOlder) : items[index + 1]) ?? items[0];
  return next && next.id !== current.id ? links.replay(next.id, queue) : undefined;
}
