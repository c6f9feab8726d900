import { useQuery } from "@tanstack/preact-query";
import { Ban, KeyRound, Plus } from "lucide-preact";
import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { Invitation, Role, User } from "../../api/schema";
import { InputField, SelectField } from "../../ui/controls";
import { Badge } from "../../ui/feedback";
import { Table } from "../../ui/table";
import { capitalise, count } from "../format";
import { AskButton, type Fields, Secret } from "../forms";
import { Loaded, Page } from "../page";
import { usersQuery } from "../queries";
import { links } from "../routes";
import { NAME_HINT } from "../session/fields";
import { me } from "../session/roles";
import { Tokens } from "./tokens";

const ROLES: Record<Role, string> = {
  admin: "Sees all patients, assigns and erases them, and manages users.",
  clinician: "Sees and rates the patients who are assigned to them.",
  researcher: "Replays the recordings of patients who consent to research.",
  rater: "Rates the anonymous clips that are assigned to them.",
};

export function UsersPage() {
  return (
    <Page title="Users" actions={<Invite />}>
      <div class="card">
        <Loaded query={useQuery(usersQuery)} what="the users">
          {(users) => (
            <Table label="Table of users" columns={["Name", "Role", "State", "Manage"]}>
              {users.map((user) => (
                <Row key={user.name} user={user} />
              ))}
            </Table>
          )}
        </Loaded>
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
        {role === "clinician" && <span class="muted">, {count(assigned_patients, "patient")}</span>}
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
          {name === me()?.name ? (
            <a href={links.account()}>Your account</a>
          ) : (
            <Manage user={user} />
          )}
          <a href={links.audit({ user: name })}>Log</a>
        </span>
      </td>
    </tr>
  );
}

function Manage({ user: { name, role, disabled } }: { user: User }) {
  const named = { params: { path: { name } } };

  function change(field: Fields) {
    const body = { role: field("role") as Role, disabled: field("disabled") !== "" };
    return unwrap(api.PUT("/api/v1/users/{name}", { ...named, body }));
  }

  return (
    <>
      <AskButton
        label="Access"
        look="small"
        title={`Access of ${name}`}
        confirm="Save"
        send={change}
      >
        <RoleField initial={role} />
        <label class="check">
          <input type="checkbox" name="disabled" defaultChecked={disabled} />
          Disabled
        </label>
        <p class="note">
          A new role ends their assignments. Disabling ends their sessions and tokens.
        </p>
        <Tokens
          holder={name}
          list={() => unwrap(api.GET("/api/v1/users/{name}/tokens", named))}
          revoke={(id) =>
            unwrap(
              api.DELETE("/api/v1/users/{name}/tokens/{id}", { params: { path: { name, id } } }),
            )
          }
        />
      </AskButton>
      {!disabled && (
        <AskButton
          label="New link"
          look="small"
          title={`A new sign-in link for ${name}?`}
          confirm="Make the link"
          send={() => unwrap(api.POST("/api/v1/users/{name}/reset", named))}
          result={showInvitation}
        >
          <p>
            Their password, sessions and API tokens stop working. The link signs them in once, and
            they can then choose a new password.
          </p>
        </AskButton>
      )}
    </>
  );
}

function Invite() {
  function send(field: Fields) {
    const body = { name: field("name").trim(), role: field("role") as Role };
    return unwrap(api.POST("/api/v1/users", { body }));
  }
  return (
    <AskButton
      label={
        <>
          <Plus />
          New user
        </>
      }
      look="primary"
      title="New user"
      confirm="Add user"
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
    </AskButton>
  );
}

function RoleField({ initial }: { initial: Role }) {
  const [role, setRole] = useState(initial);
  const options = Object.keys(ROLES).map((each) => [each as Role, capitalise(each)] as const);
  return (
    <SelectField
      label="Role"
      hint={ROLES[role]}
      name="role"
      options={options}
      value={role}
      onChange={setRole}
    />
  );
}

function showInvitation({ name, link }: Invitation, close: () => void) {
  const hint =
    "Shown only now. It works once, within 24 hours. Give it to them and to nobody else.";
  return {
    title: `Link for ${name}`,
    content: <Secret label="Sign-in link" hint={hint} value={link} onDone={close} />,
  };
}
