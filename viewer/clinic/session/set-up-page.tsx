import { ErrorMessage, useForm } from "../core/forms";
import { Page } from "../core/page";
import { NAME_HINT, NameField, NewPasswordFields, readNewPassword } from "./fields";
import { setUp } from "./session";

/**
 * The form that creates the first admin. `token` comes from the set-up link that the server prints.
 */
export function SetUpPage({ token }: { token: string }) {
  const { onSubmit, submission } = useForm((field) =>
    setUp({ token, name: field("name").trim(), password: readNewPassword(field) }),
  );
  return (
    <Page title="Make the first admin" width="narrow">
      <form class="card stack form" onSubmit={onSubmit}>
        <p class="muted">An admin sees all patients, and adds the other users.</p>
        <NameField hint={NAME_HINT} />
        <NewPasswordFields />
        <ErrorMessage of={submission} />
        <button type="submit" class="button primary" disabled={submission.isPending}>
          Make the admin
        </button>
      </form>
    </Page>
  );
}
