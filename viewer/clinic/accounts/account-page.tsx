import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import { InputField } from "../../ui/controls";
import { AskButton, Failure, type Fields, Secret, useForm } from "../forms";
import { Card, Page } from "../page";
import { byId } from "../queries";
import { NewPasswordFields, readNewPassword } from "../session/fields";
import { me } from "../session/roles";
import { setPassword } from "../session/session";
import { Tokens } from "./tokens";

export function AccountPage() {
  const { name = "", role } = me() ?? {};
  return (
    <Page
      title="Your account"
      width="medium"
      details={
        <p class="muted">
          {name}, {role}
        </p>
      }
    >
      <Password />
      <Card title="Sessions and API tokens">
        <Tokens
          holder={name}
          list={() => unwrap(api.GET("/api/v1/account/tokens"))}
          revoke={(id) => unwrap(api.DELETE("/api/v1/account/tokens/{id}", byId(id)))}
        />
        <div class="row">
          <NewToken />
        </div>
      </Card>
    </Page>
  );
}

function Password() {
  const [changes, setChanges] = useState(0);
  const { onSubmit, sending } = useForm(async (field) => {
    await setPassword({ current: field("current"), new: readNewPassword(field) });
    setChanges(changes + 1);
  });
  return (
    <Card title="Password">
      <form key={changes} class="stack" onSubmit={onSubmit}>
        <input hidden readOnly autocomplete="username" value={me()?.name} />
        {me()?.has_password && (
          <InputField
            label="Current password"
            name="current"
            type="password"
            autocomplete="current-password"
            required
          />
        )}
        <NewPasswordFields />
        <Failure of={sending} />
        <div class="row">
          <button type="submit" class="button primary" disabled={sending.isPending}>
            Set the password
          </button>
        </div>
      </form>
      <p class="muted" role="status">
        {sending.isSuccess && "The password is set, and your other sessions have ended."}
      </p>
    </Card>
  );
}

function NewToken() {
  function send(field: Fields) {
    const body = { label: field("label"), days: Number(field("days")) };
    return unwrap(api.POST("/api/v1/account/tokens", { body }));
  }
  const hint = "Shown only now. Send it as “Authorization: Bearer TOKEN”.";
  return (
    <AskButton
      label="New API token"
      title="New API token"
      confirm="Make the token"
      send={send}
      result={({ token }, close) => ({
        title: "Your new API token",
        content: <Secret label="Token" hint={hint} value={token} onDone={close} />,
      })}
    >
      <p>A script with it can do what you can, except manage accounts.</p>
      <InputField label="What it is for" name="label" maxLength={200} autocomplete="off" required />
      <InputField
        label="Days until it expires"
        name="days"
        type="number"
        min={1}
        max={366}
        defaultValue="90"
        required
      />
    </AskButton>
  );
}
