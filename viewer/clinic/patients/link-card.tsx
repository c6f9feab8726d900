import { api, unwrap } from "../../api/client";
import type { PatientDetail } from "../../api/schema";
import { formatMoment } from "../format";
import { AskButton } from "../forms";
import { Card } from "../page";
import { byCode } from "../queries";
import { LinkSheet } from "./link-sheet";

export function LinkCard({ patient: { code, link_issued_at } }: { patient: PatientDetail }) {
  const consequence = (
    <p>
      Any earlier link and push URL of {code} stop working. Recordings stay, and those still on the
      phone are sent once a new link is opened there.
    </p>
  );
  return (
    <Card title="Link">
      <p class="muted">
        {link_issued_at
          ? `In use since ${formatMoment(link_issued_at)}. Only a new link’s QR sheet can be printed.`
          : "No link works at present."}
      </p>
      <div class="row">
        <AskButton
          label="New link"
          title="Make a new link?"
          confirm="Make a new link"
          send={() => unwrap(api.POST("/api/v1/patients/{code}/link", byCode(code)))}
          result={(links, close) => ({
            title: `New link for ${code}`,
            content: <LinkSheet links={links} onDone={close} />,
          })}
        >
          {consequence}
        </AskButton>
        {link_issued_at && (
          <AskButton
            label="Revoke"
            title="Revoke the link?"
            confirm="Revoke the link"
            danger
            send={() => unwrap(api.DELETE("/api/v1/patients/{code}/link", byCode(code)))}
          >
            {consequence}
          </AskButton>
        )}
      </div>
    </Card>
  );
}
