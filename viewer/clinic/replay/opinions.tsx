import { useQuery } from "@tanstack/preact-query";
import { api, unwrap } from "../../api/client";
import { Callout } from "../../ui/feedback";
import { formatMoment } from "../format";
import { Failure } from "../forms";
import { Card } from "../page";
import { byId } from "../queries";
import { RatingMarks } from "../recordings/labels";
import { links } from "../routes";

/** What learned scorers add to the clinic's score. Without any, nothing. */
export function Opinions({ id }: { id: string }) {
  const query = useQuery({
    queryKey: ["opinions", id],
    queryFn: () => unwrap(api.GET("/api/v1/recordings/{id}/opinions", byId(id))),
  });
  const { personal = [], neighbours = [] } = query.data ?? {};
  return (
    <>
      <Failure of={query} />
      {personal.length > 0 && (
        <Card title="Personal scorers">
          {personal.map(({ rater, scorer, score, score_continuous, validation, warnings }) => (
            <details key={rater}>
              <summary>
                Trained on {rater}: <strong>{score}</strong> ({score_continuous.toFixed(2)})
                {warnings.length > 0 && ", in doubt"}
              </summary>
              {warnings.map(({ message }) => (
                <Callout key={message} tone="caution">
                  {message}
                </Callout>
              ))}
              <p class="note">
                {scorer}. {validation}
              </p>
            </details>
          ))}
        </Card>
      )}
      {neighbours.length > 0 && (
        <Card title="Nearest rated recordings">
          <ul class="entries">
            {neighbours.map(({ id: other, patient, recorded_at, utc_offset_min, ratings }) => (
              <li key={other} class="row spread">
                <a href={links.compare(id, other)}>
                  {patient}, {formatMoment(recorded_at, utc_offset_min)}
                </a>
                <span class="row">
                  <RatingMarks ratings={ratings} />
                </span>
              </li>
            ))}
          </ul>
        </Card>
      )}
    </>
  );
}
