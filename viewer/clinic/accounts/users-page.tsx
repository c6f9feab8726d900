import { useQuery } from "@tanstack/preact-query";
import { Ban, KeyRound, Plus } from "lucide-preact";
import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { Invitation, Role, User } from "../../api/schema";
import { InputField, SelectField } from "../../ui/controls";
import { Badge } from "../../ui/feedback";
import { Table } from "../../ui/table";
import { capitalise, pluralise } from "../core/format";
import { ConfirmButton, type FieldReader, OneTimeSecret } from "../core/forms";
import { Page, QueryView } from "../core/page";
import { usersQuery } from "../core/queries";
import { links } from "../core/routes";
import { NAME_HINT } from "../session/fields";
import { currentUser } from "../session/roles";
import { TokenManager } from "./tokens";

const ROLE_DESCRIPTIONS: Record<Role, string> = {
  admin: "Sees all patients, assigns and erases them, and manages users.",
  clinician: "Sees and rates the patients who are assigned to them.",
  researcher: "Replays the recordings of patients who consent to research.",
  rater: "Rates the anonymous clips that are assigned to them.",
};

/**
 * The admin's list of users, for inviting them, changing their access and issuing new sign-in
 * links.
 */
export function UsersPage() {
  return (
    <Page title="Users" actions={<InviteButton />}>
      <div class="card">
        <QueryView query={useQuery(usersQuery)} subject="the users">
          {(users) => (
            <Table label="Table of users" columns={["Name", "Role", "State", "Manage"]}>
              {users.map((user) => (
                <Row key={user.name} user={user} />
              ))}
            </Table>
          )}
        </QueryView>
      </div>
    </Page>
  );
}

function Row({ user }: { user: User }) {
  const { name, role, disabled, has_password, assigned_patients } = user;
  return (
    <tr>
      <th scope="row">{name}</th>
      <td>
        {capitalise(role)}
        {role === "clinician" && (
          <span class="muted">, {pluralise(assigned_patients, "patient")}</span>
        )}
      </td>
      <td>
        {disabled && (
          <Badge tone="danger" icon={Ban}>
            Disabled
          </Badge>
        )}
        {!disabled && (has_password ? "Active" : <Badge icon={KeyRound}>No password yet</Badge>)}
      </td>
      <td>
        <span class="row">
          {name === currentUser()?.name ? (
            <a href={links.account()}>Your account</a>
          ) : (
            <UserActions user={user} />
          )}
          <a href={links.audit({ user: name })}>Log</a>
        </span>
      </td>
    </tr>
  );
}

function UserActions({ user: { name, role, disabled } }: { user: User }) {
  const userParams = { params: { path: { name } } };

  function change(field: FieldReader) {
    const body = { role: field("role") as Role, disabled: field("disabled") !== "" };
    return unwrap(api.PUT("/api/v1/users/{name}", { ...userParams, body }));
  }

  return (
    <>
      <ConfirmButton
        label="Access"
        variant="small"
        title={`Access of ${name}`}
        confirmLabel="Save"
        send={change}
      >
        <RoleField initial={role} />
        <label class="check">
          <input type="checkbox" name="disabled" defaultChecked={disabled} />
          Disabled
        </label>
        <p class="note">
          Changing the role removes this user’s assignments. Disabling the user ends their sessions
          and API tokens.
        </p>
        <TokenManager
          userName={name}
          list={() => unwrap(api.GET("/api/v1/users/{name}/tokens", userParams))}
          revoke={(id) =>
            unwrap(
              api.DELETE("/api/v1/users/{name}/tokens/{id}", { params: { path: { name, id } } }),
            )
          }
        />
      </ConfirmButton>
      {!disabled && (
        <ConfirmButton
          label="New link"
          variant="small"
          title={`A new sign-in link for ${name}?`}
          confirmLabel="Make the link"
          send={() => unwrap(api.POST("/api/v1/users/{name}/reset", userParams))}
          result={showInvitation}
        >
          <p>
            Their password, sessions and API tokens stop working. The link signs them in once, and
            they can then choose a new password.
          </p>
        </ConfirmButton>
      )}
    </>
  );
}

function InviteButton() {
  function send(field: FieldReader) {
    const body = { name: field("name").trim(), role: field("role") as Role };
    return unwrap(api.POST("/api/v1/users", { body }));
  }
  return (
    <ConfirmButton
      label={
        <>
          <Plus />
          New user
        </>
      }
      variant="primary"
      title="New user"
      confirmLabel="Add user"
      send={send}
      result={showInvitation}
    >
      <InputField
        label="Name"
        hint={NAME_HINT}
        name="name"
        maxLength={64}
        autocomplete="off"
        required
      />
      <RoleField initial="clinician" />
    </ConfirmButton>
  );
}

function RoleField({ initial }: { initial: Role }) {
  const [role, setRole] = useState(initial);
  const options = Object.keys(ROLE_DESCRIPTIONS).map(
    (each) => [each as Role, capitalise(each)] as const,
  );
  return (
    <SelectField
      label="Role"
      hint={ROLE_DESCRIPTIONS[role]}
      name="role"
      options={options}
      value={role}
      onChange={setRole}
    />
  );
}

function showInvitation({ name, link }: Invitation, close: () => void) {
  const hint =
    "The link is shown only now. It works once, within 24 hours. Give it only to this user.";
  return {
    title: `Link for ${name}`,
    content: <OneTimeSecret label="Sign-in link" hint={hint} value={link} onDone={close} />,
  };
}
