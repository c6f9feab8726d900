import { useQuery } from "@tanstack/preact-query";
import { Diamond } from "lucide-preact";
import type { RecordingSummary } from "../../api/schema";
import { queryClient, recordingsQuery } from "../queries";
import { links, type Queue } from "../routes";

const LOOK_AHEAD = 200;

/** Leads to the newest recording that the user has not rated, of one patient or of all. */
export function StartRating({ patient }: { patient?: string }) {
  const [first] = useQuery(recordingsQuery({ patient, unrated: "true" }, 1)).data?.items ?? [];
  if (!first) return null;
  return (
    <a class="button" href={links.replay(first.id, patient ? "patient" : "all")}>
      <Diamond />
      Rate unrated
    </a>
  );
}

/** The next older one, so that one which was skipped comes round again only at the end. */
export async function nextUnrated(current: RecordingSummary, queue: Queue) {
  const patient = queue === "all" ? undefined : current.patient;
  const { items } = await queryClient.fetchQuery(
    recordingsQuery({ patient, unrated: "true" }, LOOK_AHEAD),
  );
  const place = items.findIndex(({ id }) => id === current.id);
  const isOlder = ({ recorded_at }: RecordingSummary) =>
    Date.parse(recorded_at) <= Date.parse(current.recorded_at);
  const next = (place < 0 ? items.find(isOlder) : items[place + 1]) ?? items[0];
  return next && next.id !== current.id ? links.replay(next.id, queue) : undefined;
}
