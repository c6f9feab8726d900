import { Failure, useForm } from "../forms";
import { Page } from "../page";
import { NAME_HINT, NameField, NewPasswordFields, readNewPassword } from "./fields";
import { setUp } from "./session";

export function SetUpPage({ token }: { token: string }) {
  const { onSubmit, sending } = useForm((field) =>
    setUp({ token, name: field("name").trim(), password: readNewPassword(field) }),
  );
  return (
    <Page title="Make the first admin" width="narrow">
      <form class="card stack form" onSubmit={onSubmit}>
        <p class="muted">An admin sees all patients, and adds the other users.</p>
        <NameField hint={NAME_HINT} />
        <NewPasswordFields />
        <Failure of={sending} />
        <button type="submit" class="button primary" disabled={sending.isPending}>
          Make the admin
        </button>
      </form>
    </Page>
  );
}
