import { InputField } from "../../ui/controls";
import type { Fields } from "../forms";

const SHORTEST_PASSWORD = 12;

export const NAME_HINT = "Letters, digits and . _ @ - without spaces.";

export function NameField({ hint }: { hint?: string }) {
  return (
    <InputField
      label="Name"
      hint={hint}
      name="name"
      autocomplete="username"
      autocapitalize="off"
      required
    />
  );
}

export function NewPasswordFields() {
  const input = { type: "password", autocomplete: "new-password", required: true } as const;
  return (
    <>
      <InputField
        {...input}
        label="New password"
        hint={`${SHORTEST_PASSWORD} characters or more.`}
        name="new"
        minLength={SHORTEST_PASSWORD}
      />
      <InputField {...input} label="The same again" name="again" />
    </>
  );
}

export function readNewPassword(field: Fields): string {
  if (field("new") !== field("again"))
    throw new Error("The two passwords differ: type them again.");
  return field("new");
}
