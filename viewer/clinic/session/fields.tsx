import { InputField } from "../../ui/controls";
import type { FieldReader } from "../core/forms";

const MIN_PASSWORD_LENGTH = 12;

/** The hint that lists the characters allowed in a user name or a patient code. */
export const NAME_HINT = "Letters, digits and . _ @ - without spaces.";

/** The field for a user name, which the form submits as `name`. */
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

/** The fields for a new password and its confirmation. Read them with {@link readNewPassword}. */
export function NewPasswordFields() {
  const input = { type: "password", autocomplete: "new-password", required: true } as const;
  return (
    <>
      <InputField
        {...input}
        label="New password"
        hint={`${MIN_PASSWORD_LENGTH} characters or more.`}
        name="new"
        minLength={MIN_PASSWORD_LENGTH}
      />
      <InputField {...input} label="The same again" name="again" />
    </>
  );
}

/**
 * Return the password from {@link NewPasswordFields}.
 *
 * @throws Error with a message for the user if the two entries differ.
 */
export function readNewPassword(field: FieldReader): string {
  if (field("new") !== field("again"))
    throw new Error("The two passwords differ: type them again.");
  return field("new");
}
