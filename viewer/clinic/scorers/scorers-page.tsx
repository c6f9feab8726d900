import { useQuery } from "@tanstack/preact-query";
import { GraduationCap } from "lucide-preact";
import { Placeholder } from "../../ui/feedback";
import { Table } from "../../ui/table";
import { formatMoment } from "../format";
import { Loaded, Page } from "../page";
import { Titled } from "../recordings/labels";
import { links } from "../routes";
import { may, RESEARCH } from "../session/roles";
import { nameOf, ScorerBadges, scorersQuery } from "./labels";
import { ImportButton, TrainButton } from "./ordering";

const COLUMNS = ["Scorer", "Task", "Rates as", "Mean error", "A guess’s", "Made", "State"];

export function ScorersPage() {
  const query = useQuery(scorersQuery);
  const actions = may(RESEARCH) && query.data && (
    <>
      <ImportButton />
      <TrainButton offered={query.data} />
    </>
  );
  return (
    <Page title="Scorers" actions={actions}>
      <div class="card">
        <Loaded query={query} what="the scorers">
          {({ items }) =>
            items.length === 0 ? (
              <Placeholder icon={GraduationCap} title="The rules score every task">
                Once ten patients who consent to research have ratings in a task, a researcher can
                train a scorer on them.
              </Placeholder>
            ) : (
              <Table label="Scorers" columns={COLUMNS}>
                {items.map((scorer) => (
                  <tr key={scorer.id}>
                    <th scope="row">
                      <a class="row-link" href={links.scorer(scorer.id)}>
                        {nameOf(scorer)}
                      </a>
                    </th>
                    <td>
                      <Titled task={scorer.task} />
                    </td>
                    <td class="typed">{scorer.rater ?? "The clinic"}</td>
                    <td class="figures">
                      {(
                        scorer.card?.evaluation ?? scorer.wear_card?.validations[0]?.pairs
                      )?.mae.toFixed(2)}
                    </td>
                    <td class="figures">
                      {(
                        scorer.card?.evaluation ?? scorer.wear_card?.validations[0]
                      )?.majority.mae.toFixed(2)}
                    </td>
                    <td>{formatMoment(scorer.created_at)}</td>
                    <td>
                      <ScorerBadges scorer={scorer} />
                    </td>
                  </tr>
                ))}
              </Table>
            )
          }
        </Loaded>
      </div>
      {!!query.data?.items.length && (
        <p class="note">Where the clinic has none in use, the rules score the task.</p>
      )}
    </Page>
  );
}
