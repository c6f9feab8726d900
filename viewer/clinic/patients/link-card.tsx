import { useMutation } from "@tanstack/preact-query";
import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { PatientDetail } from "../../api/schema";
import { Dialog } from "../../ui/dialog";
import { Callout } from "../../ui/feedback";
import { formatMoment } from "../format";
import { patientQuery, queryClient } from "../queries";
import { LinkSheet } from "./link-sheet";

const ACTIONS = { replace: "Make a new link", revoke: "Revoke the link" };

export function LinkCard({ patient: { code, link_issued_at } }: { patient: PatientDetail }) {
  const [asked, setAsked] = useState<keyof typeof ACTIONS>();
  const change = useMutation({
    async mutationFn(action: keyof typeof ACTIONS) {
      const request = { params: { path: { code } } };
      if (action === "replace") return unwrap(api.POST("/api/v1/patients/{code}/link", request));
      await unwrap(api.DELETE("/api/v1/patients/{code}/link", request));
      setAsked(undefined);
    },
    onSuccess: () => queryClient.invalidateQueries(patientQuery(code)),
    gcTime: 0,
  });

  function dismiss() {
    setAsked(undefined);
    change.reset();
  }

  return (
    <section class="card padded stack tight" aria-label="Link">
      <h2>Link</h2>
      <p class="muted">
        {link_issued_at
          ? `In use since ${formatMoment(link_issued_at)}.`
          : "No link works at present."}
      </p>
      <div class="row">
        <button type="button" class="button" onClick={() => setAsked("replace")}>
          New link
        </button>
        {link_issued_at && (
          <button type="button" class="button" onClick={() => setAsked("revoke")}>
            Revoke
          </button>
        )}
      </div>
      {asked && (
        <Dialog
          title={change.data ? `New link for ${code}` : `${ACTIONS[asked]}?`}
          onClose={dismiss}
        >
          {(close) =>
            change.data ? (
              <LinkSheet links={change.data} onDone={close} />
            ) : (
              <>
                <p>
                  Any earlier link and push URL of {code} stop working. Recordings stay, and those
                  still on the phone are sent once a new link is opened there.
                </p>
                {change.error && <Callout tone="danger">{change.error.message}</Callout>}
                <div class="row">
                  <button
                    type="button"
                    class="button primary"
                    disabled={change.isPending}
                    onClick={() => change.mutate(asked)}
                  >
                    {ACTIONS[asked]}
                  </button>
                  <button type="button" class="button" onClick={close}>
                    Cancel
                  </button>
                </div>
              </>
            )
          }
        </Dialog>
      )}
    </section>
  );
}
