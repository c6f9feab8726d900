import { api, unwrap } from "../../api/client";
import type { PatientDetail } from "../../api/schema";
import { formatDateTime } from "../core/format";
import { ConfirmButton } from "../core/forms";
import { Card } from "../core/page";
import { codeParams } from "../core/queries";
import { LinkSheet } from "./link-sheet";

/** A card for issuing or revoking a patient's link. */
export function LinkCard({ patient: { code, link_issued_at } }: { patient: PatientDetail }) {
  const consequence = (
    <p>
      Any earlier link and push URL of {code} stop working. Stored recordings are kept. Unsent
      recordings on the phone are sent once a new link is opened on it.
    </p>
  );
  return (
    <Card title="Link">
      <p class="muted">
        {link_issued_at
          ? `In use since ${formatDateTime(link_issued_at)}. To print a QR sheet, make a new link.`
          : "The patient has no active link."}
      </p>
      <div class="row">
        <ConfirmButton
          label="New link"
          title="Make a new link?"
          confirmLabel="Make a new link"
          send={() => unwrap(api.POST("/api/v1/patients/{code}/link", codeParams(code)))}
          result={(links, close) => ({
            title: `New link for ${code}`,
            content: <LinkSheet links={links} onDone={close} />,
          })}
        >
          {consequence}
        </ConfirmButton>
        {link_issued_at && (
          <ConfirmButton
            label="Revoke"
            title="Revoke the link?"
            confirmLabel="Revoke the link"
            danger
            send={() => unwrap(api.DELETE("/api/v1/patients/{code}/link", codeParams(code)))}
          >
            {consequence}
          </ConfirmButton>
        )}
      </div>
    </Card>
  );
}
