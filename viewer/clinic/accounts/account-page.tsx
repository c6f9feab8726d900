import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import { InputField } from "../../ui/controls";
import {
  ConfirmButton,
  ErrorMessage,
  type FieldReader,
  OneTimeSecret,
  useForm,
} from "../core/forms";
import { Card, Page } from "../core/page";
import { idParams } from "../core/queries";
import { NewPasswordFields, readNewPassword } from "../session/fields";
import { currentUser } from "../session/roles";
import { setPassword } from "../session/session";
import { TokenManager } from "./tokens";

/**
 * The signed-in user's own page, for changing their password and managing their sessions and API
 * tokens.
 */
export function AccountPage() {
  const { name = "", role } = currentUser() ?? {};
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
      <PasswordCard />
      <Card title="Sessions and API tokens">
        <TokenManager
          userName={name}
          list={() => unwrap(api.GET("/api/v1/account/tokens"))}
          revoke={(id) => unwrap(api.DELETE("/api/v1/account/tokens/{id}", idParams(id)))}
        />
        <div class="row">
          <NewTokenButton />
        </div>
      </Card>
    </Page>
  );
}

function PasswordCard() {
  const [changeCount, setChangeCount] = useState(0);
  const { onSubmit, submission } = useForm(async (field) => {
    await setPassword({ current: field("current"), new: readNewPassword(field) });
    setChangeCount(changeCount + 1);
  });
  return (
    <Card title="Password">
      <form key={changeCount} class="stack" onSubmit={onSubmit}>
        <input hidden readOnly autocomplete="username" value={currentUser()?.name} />
        {currentUser()?.has_password && (
          <InputField
            label="Current password"
            name="current"
            type="password"
            autocomplete="current-password"
            required
          />
        )}
        <NewPasswordFields />
        <ErrorMessage of={submission} />
        <div class="row">
          <button type="submit" class="button primary" disabled={submission.isPending}>
            Set the password
          </button>
        </div>
      </form>
      <p class="muted" role="status">
        {submission.isSuccess && "The password is set, and your other sessions have ended."}
      </p>
    </Card>
  );
}

function NewTokenButton() {
  function send(field: FieldReader) {
    const body = { label: field("label"), days: Number(field("days")) };
    return unwrap(api.POST("/api/v1/account/tokens", { body }));
  }
  const hint = "It is shown only once. Send it as “Authorization: Bearer TOKEN”.";
  return (
    <ConfirmButton
      label="New API token"
      title="New API token"
      confirmLabel="Make the token"
      send={send}
      result={({ token }, close) => ({
        title: "Your new API token",
        content: <OneTimeSecret label="Token" hint={hint} value={token} onDone={close} />,
      })}
    >
      <p>A script that uses this token has your permissions, except for managing accounts.</p>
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
    </ConfirmButton>
  );
}
