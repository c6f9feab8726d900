import { useQuery } from "@tanstack/preact-query";
import { api, unwrap } from "../../api/client";
import { Callout } from "../../ui/feedback";
import { formatDateTime } from "../core/format";
import { ErrorMessage } from "../core/forms";
import { Card } from "../core/page";
import { idParams } from "../core/queries";
import { links } from "../core/routes";
import { RatingLabels } from "../recordings/labels";

/**
 * Cards with what trained scorers add to the clinic's score: the scores of personal scorers, and
 * the nearest rated recordings. Renders nothing if there are none. `isOutdated` says whether the
 * recording's own score is from an older method version.
 */
export function SecondaryScores({ id, isOutdated }: { id: string; isOutdated: boolean }) {
  const query = useQuery({
    queryKey: ["secondary-scores", id],
    queryFn: () => unwrap(api.GET("/api/v1/recordings/{id}/opinions", idParams(id))),
  });
  const { personal = [], neighbours = [] } = query.data ?? {};
  return (
    <>
      <ErrorMessage of={query} />
      {personal.length > 0 && (
        <Card title="Personal scorers">
          {personal.map(({ rater, scorer, score, score_continuous, validation, warnings }) => (
            <details key={rater}>
              <summary>
                Trained on {rater}’s ratings: <strong>{score}</strong> (
                {score_continuous.toFixed(2)}){warnings.length > 0 && ", with warnings"}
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
          {isOutdated && (
            <p class="note">
              These use the current method version, unlike the machine’s score above.
            </p>
          )}
        </Card>
      )}
      {neighbours.length > 0 && (
        <Card title="Nearest rated recordings">
          <ul class="entries">
            {neighbours.map(({ id: other, patient, recorded_at, utc_offset_min, ratings }) => (
              <li key={other} class="row space-between">
                <a href={links.compare(id, other)}>
                  {patient}, {formatDateTime(recorded_at, utc_offset_min)}
                </a>
                <span class="row">
                  <RatingLabels ratings={ratings} />
                </span>
              </li>
            ))}
          </ul>
        </Card>
      )}
    </>
  );
}
