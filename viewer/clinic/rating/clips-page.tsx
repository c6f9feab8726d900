import { useQuery } from "@tanstack/preact-query";
import { Inbox } from "lucide-preact";
import type { ClipSummary } from "../../api/schema";
import { Placeholder } from "../../ui/feedback";
import { Table } from "../../ui/table";
import { Page, QueryView } from "../core/page";
import { links } from "../core/routes";
import { RatingLabel, SimulatedBadge, TaskTitle } from "../recordings/labels";
import { clipsQuery } from "./queries";

/** A rater's list of assigned clips, with their progress. */
export function ClipsPage() {
  const query = useQuery(clipsQuery);
  const clips = query.data ?? [];
  const unrated = clips.filter(({ rating }) => !rating);
  const progress = `${clips.length - unrated.length} of ${clips.length} rated`;
  const start = unrated[0] && (
    <a class="button primary" href={links.clip(unrated[0].id)}>
      Rate unrated
    </a>
  );
  return (
    <Page
      title="Your clips"
      width="medium"
      details={clips.length > 0 && <p class="muted">{progress}</p>}
      actions={start}
    >
      <div class="card">
        <QueryView query={query} subject="the clips">
          {(clips) =>
            clips.length === 0 ? (
              <Placeholder icon={Inbox} title="Nothing to rate">
                Clips appear here when the clinic or a researcher assigns them to you.
              </Placeholder>
            ) : (
              <Table label="Clips" columns={["Clip", "Task", "Your rating"]}>
                {clips.map((clip, index) => (
                  <Row key={clip.id} clip={clip} number={index + 1} />
                ))}
              </Table>
            )
          }
        </QueryView>
      </div>
    </Page>
  );
}

function Row({ clip, number }: { clip: ClipSummary; number: number }) {
  return (
    <tr>
      <th scope="row">
        <a class="row-link" href={links.clip(clip.id)}>
          Clip {number}
        </a>
      </th>
      <td>
        <TaskTitle {...clip} /> {clip.simulated && <SimulatedBadge />}
      </td>
      <td>
        {clip.rating ? <RatingLabel rating={clip.rating} /> : <span class="muted">Not yet</span>}
      </td>
    </tr>
  );
}
