import { useQuery } from "@tanstack/preact-query";
import type { Site } from "../../api/schema";
import { InputField } from "../../ui/controls";
import { Callout } from "../../ui/feedback";
import { ErrorMessage, useForm } from "../core/forms";
import { Page } from "../core/page";
import { siteQuery } from "../core/queries";
import { NameField } from "./fields";
import { signIn } from "./session";

/** The sign-in form. `reason` tells the user why they were signed out or their link failed. */
export function SignInPage({ reason }: { reason?: string }) {
  const site = useQuery(siteQuery).data;
  const { onSubmit, submission } = useForm((field) =>
    signIn({ name: field("name").trim(), password: field("password") }),
  );
  return (
    <Page title="Sign in" width="narrow">
      <form class="card stack form" onSubmit={onSubmit}>
        {reason && submission.isIdle && <Callout tone="caution">{reason}</Callout>}
        {site && <FirstSteps site={site} />}
        <NameField />
        <InputField
          label="Password"
          name="password"
          type="password"
          autocomplete="current-password"
          required
        />
        <ErrorMessage of={submission} />
        <button type="submit" class="button primary" disabled={submission.isPending}>
          {submission.isPending ? "Signing in…" : "Sign in"}
        </button>
      </form>
    </Page>
  );
}

function FirstSteps({ site }: { site: Site }) {
  if (site.demo) {
    return (
      <Callout tone="info">
        This is a demo. Open the link that <code>kinetar demo</code> printed. It works once; start
        the demo again for a new one.
      </Callout>
    );
  }
  if (site.set_up) return null;
  return (
    <Callout tone="info">
      There is no admin yet. Open the link that <code>kinetar serve</code> printed when it started.
    </Callout>
  );
}
