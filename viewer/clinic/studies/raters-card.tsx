import { api, unwrap } from "../../api/client";
import type { RaterLink, Study, StudyRater } from "../../api/schema";
import { InputField } from "../../ui/controls";
import { Table } from "../../ui/table";
import { pluralise } from "../core/format";
import { ConfirmButton, type FieldReader, OneTimeSecret } from "../core/forms";
import { idParams } from "../core/queries";
import { SimulatedBadge } from "../recordings/labels";

function showLink({ link }: RaterLink, close: () => void) {
  const hint =
    "The link is shown only once. It signs the rater in until the study closes, for up to 180 days.";
  return {
    title: "Send this link to the rater",
    content: <OneTimeSecret label="Link" hint={hint} value={link} onDone={close} />,
  };
}

/**
 * A card with a study's raters and their progress, for inviting and removing them and renewing
 * their links.
 */
export function RatersCard({ study }: { study: Study }) {
  const { id, state, raters } = study;
  const invite = (fields: FieldReader) =>
    unwrap(
      api.POST("/api/v1/studies/{id}/raters", { ...idParams(id), body: { name: fields("name") } }),
    );
  return (
    <section class="card" aria-label="Raters">
      <div class="padded row space-between">
        <h2>{pluralise(raters.length, "rater")}</h2>
        {state === "draft" && (
          <ConfirmButton
            label="Invite a rater"
            title="Invite a rater"
            confirmLabel="Make their link"
            send={invite}
            result={showLink}
          >
            <InputField
              label="Name"
              hint="The name is meant only for the study’s team. Results and exports show a letter instead."
              name="name"
              required
              maxLength={200}
            />
          </ConfirmButton>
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
  const raterParams = { params: { path: { id, name: rater.account } } };
  return (
    <tr>
      <th scope="row">{letter}</th>
      <td class="user-text">
        {name} {simulated && <SimulatedBadge />}
      </td>
      <td>
        {state === "draft" ? "Invited" : `${rated} of ${total}${finished ? ", finished" : ""}`}
      </td>
      <td>
        <div class="row">
          {state === "closed" && "Ended"}
          {state !== "closed" && (
            <ConfirmButton
              label="New link"
              variant="small"
              title={`A new link for rater ${letter}?`}
              confirmLabel="Make it"
              send={() => unwrap(api.POST("/api/v1/studies/{id}/raters/{name}/link", raterParams))}
              result={showLink}
            >
              <p>The old link stops working. The rater’s ratings are kept.</p>
            </ConfirmButton>
          )}
          {state === "draft" && (
            <ConfirmButton
              label="Remove"
              variant="small"
              title={`Remove rater ${letter}?`}
              confirmLabel="Remove"
              send={() => unwrap(api.DELETE("/api/v1/studies/{id}/raters/{name}", raterParams))}
            >
              <p>Their link stops working.</p>
            </ConfirmButton>
          )}
        </div>
      </td>
    </tr>
  );
}
