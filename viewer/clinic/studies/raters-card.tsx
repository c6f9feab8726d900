import { api, unwrap } from "../../api/client";
import type { RaterLink, Study, StudyRater } from "../../api/schema";
import { InputField } from "../../ui/controls";
import { Table } from "../../ui/table";
import { count } from "../format";
import { AskButton, type Fields, Secret } from "../forms";
import { byId } from "../queries";
import { SimulatedBadge } from "../recordings/labels";

function showLink({ link }: RaterLink, close: () => void) {
  const hint = "Shown once. It signs them in until the study closes, for up to 180 days.";
  return {
    title: "Send this link to the rater",
    content: <Secret label="Link" hint={hint} value={link} onDone={close} />,
  };
}

export function RatersCard({ study }: { study: Study }) {
  const { id, state, raters } = study;
  const invite = (fields: Fields) =>
    unwrap(
      api.POST("/api/v1/studies/{id}/raters", { ...byId(id), body: { name: fields("name") } }),
    );
  return (
    <section class="card" aria-label="Raters">
      <div class="padded row spread">
        <h2>{count(raters.length, "rater")}</h2>
        {state === "draft" && (
          <AskButton
            label="Invite a rater"
            title="Invite a rater"
            confirm="Make their link"
            send={invite}
            result={showLink}
          >
            <InputField
              label="Name"
              hint="For the team alone. Results and exports give a letter."
              name="name"
              required
              maxLength={200}
            />
          </AskButton>
        )}
      </div>
      {raters.length > 0 && (
        <Table label="Raters of the study" columns={["Letter", "Name", "Progress", "Access"]}>
          {raters.map((rater) => (
            <Row key={rater.account} study={study} rater={rater} />
          ))}
        </Table>
      )}
    </section>
  );
}

function Row({ study: { id, state }, rater }: { study: Study; rater: StudyRater }) {
  const { letter, name, simulated, rated, total, finished } = rater;
  const own = { params: { path: { id, name: rater.account } } };
  return (
    <tr>
      <th scope="row">{letter}</th>
      <td class="typed">
        {name} {simulated && <SimulatedBadge />}
      </td>
      <td>
        {state === "draft" ? "Invited" : `${rated} of ${total}${finished ? ", finished" : ""}`}
      </td>
      <td>
        <div class="row">
          {state === "closed" && "Ended"}
          {state !== "closed" && (
            <AskButton
              label="New link"
              look="small"
              title={`A new link for rater ${letter}?`}
              confirm="Make it"
              send={() => unwrap(api.POST("/api/v1/studies/{id}/raters/{name}/link", own))}
              result={showLink}
            >
              <p>The old one stops working. Their ratings stay.</p>
            </AskButton>
          )}
          {state === "draft" && (
            <AskButton
              label="Remove"
              look="small"
              title={`Remove rater ${letter}?`}
              confirm="Remove"
              send={() => unwrap(api.DELETE("/api/v1/studies/{id}/raters/{name}", own))}
            >
              <p>Their link stops working.</p>
            </AskButton>
          )}
        </div>
      </td>
    </tr>
  );
}
