import { useQuery } from "@tanstack/preact-query";
import { GraduationCap } from "lucide-preact";
import { Placeholder } from "../../ui/feedback";
import { Table } from "../../ui/table";
import { formatDateTime } from "../core/format";
import { Page, QueryView } from "../core/page";
import { links } from "../core/routes";
import { TaskTitle } from "../recordings/labels";
import { hasRole, RESEARCH_ROLES } from "../session/roles";
import { ScorerBadges, scorerName, scorersQuery } from "./labels";
import { ImportButton, TrainButton } from "./training";

const COLUMNS = [
  "Scorer",
  "Task",
  "Learnt from",
  "Mean error",
  "Majority guess’s error",
  "Created",
  "State",
];

/** The list of trained scorers, with buttons to train or import one. */
export function ScorersPage() {
  const query = useQuery(scorersQuery);
  const actions = hasRole(RESEARCH_ROLES) && query.data && (
    <>
      <ImportButton />
      <TrainButton available={query.data} />
    </>
  );
  return (
    <Page title="Scorers" actions={actions}>
      <div class="card">
        <QueryView query={query} subject="the scorers">
          {({ items }) =>
            items.length === 0 ? (
              <Placeholder icon={GraduationCap} title="The built-in rules score every task">
                Once ten patients who consent to research have ratings in a task, a researcher can
                train a scorer on them.
              </Placeholder>
            ) : (
              <Table label="Scorers" columns={COLUMNS}>
                {items.map((scorer) => (
                  <tr key={scorer.id}>
                    <th scope="row">
                      <a class="row-link" href={links.scorer(scorer.id)}>
                        {scorerName(scorer)}
                      </a>
                    </th>
                    <td>
                      <TaskTitle task={scorer.task} modality={scorer.modality} />
                    </td>
                    <td class="user-text">{scorer.rater ?? "The clinic"}</td>
                    <td class="tabular-nums">
                      {(
                        scorer.card?.evaluation ?? scorer.wear_card?.validations[0]?.pairs
                      )?.mae.toFixed(2)}
                    </td>
                    <td class="tabular-nums">
                      {(
                        scorer.card?.evaluation ?? scorer.wear_card?.validations[0]
                      )?.majority.mae.toFixed(2)}
                    </td>
                    <td>{formatDateTime(scorer.created_at)}</td>
                    <td>
                      <ScorerBadges scorer={scorer} />
                    </td>
                  </tr>
                ))}
              </Table>
            )
          }
        </QueryView>
      </div>
      {!!query.data?.items.length && (
        <p class="note">
          The built-in rules score any task for which the clinic has no scorer in use. For finger
          tapping by camera, a built-in model does.
        </p>
      )}
    </Page>
  );
}
