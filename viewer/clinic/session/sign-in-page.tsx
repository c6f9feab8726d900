import { useMutation, useQuery } from "@tanstack/preact-query";
import type { TargetedSubmitEvent } from "preact";
import type { Site } from "../../api/schema";
import { Field } from "../../ui/controls";
import { Callout } from "../../ui/feedback";
import { Page } from "../page";
import { siteQuery } from "../queries";
import { signIn } from "./session";

export function SignInPage({ reason }: { reason?: string }) {
  const site = useQuery(siteQuery).data;
  const attempt = useMutation({ mutationFn: signIn, gcTime: 0 });

  function submit(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    attempt.mutate({ name: `${form.get("name")}`.trim(), password: `${form.get("password")}` });
  }

  return (
    <Page title="Sign in" width="narrow">
      <form class="card stack form" onSubmit={submit}>
        {reason && attempt.isIdle && <Callout tone="caution">{reason}</Callout>}
        {site && <FirstSteps site={site} />}
        <Field label="Name">
          {(control) => (
            <input {...control} name="name" autocomplete="username" autocapitalize="off" required />
          )}
        </Field>
        <Field label="Password">
          {(control) => (
            <input
              {...control}
              name="password"
              type="password"
              autocomplete="current-password"
              required
            />
          )}
        </Field>
        {attempt.error && <Callout tone="danger">{attempt.error.message}</Callout>}
        <button type="submit" class="button primary" disabled={attempt.isPending}>
          {attempt.isPending ? "Signing in…" : "Sign in"}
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
      No account exists yet. Make one on the server with{" "}
      <code>kinetar user add NAME --role admin</code>, then sign in here.
    </Callout>
  );
}
