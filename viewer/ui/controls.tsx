/**
 * Design tokens and generic controls, which know nothing of patients or recordings. Start reading
 * at `tokens.css` for colours and sizes, then this module for form controls and `feedback.tsx` for
 * badges, messages and loading states.
 *
 * @packageDocumentation
 */

import type { LucideIcon } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import { useId } from "preact/hooks";

interface FieldProps {
  label: string;
  hint?: string;
  /** Renders the control, which must take these attributes to be linked to its label and hint. */
  children: (control: { id: string; "aria-describedby"?: string }) => ComponentChildren;
}

/** A label and an optional hint around any form control. */
export function Field({ label, hint, children }: FieldProps) {
  const id = useId();
  const hintId = hint && `${id}-hint`;
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children({ id, "aria-describedby": hintId })}
      {hint && (
        <p id={hintId} class="note">
          {hint}
        </p>
      )}
    </div>
  );
}

type InputFieldProps = Omit<FieldProps, "children"> & JSX.IntrinsicElements["input"];

/** A labelled `<input>`. Further props go to the element. */
export function InputField({ label, hint, ...input }: InputFieldProps) {
  return (
    <Field label={label} hint={hint}>
      {(control) => <input {...control} {...input} />}
    </Field>
  );
}

type TextAreaFieldProps = Omit<FieldProps, "children"> & JSX.IntrinsicElements["textarea"];

/** A labelled `<textarea>`. Further props go to the element. */
export function TextAreaField({ label, hint, ...textarea }: TextAreaFieldProps) {
  return (
    <Field label={label} hint={hint}>
      {(control) => <textarea rows={5} {...control} {...textarea} />}
    </Field>
  );
}

interface SelectFieldProps<Value> extends Omit<FieldProps, "children"> {
  options: readonly (readonly [Value, string])[];
  value: Value;
  name?: string;
  required?: boolean;
  onChange: (value: Value) => void;
}

/** A labelled `<select>`. Each option is a pair of value and visible text. */
export function SelectField<Value extends string>(props: SelectFieldProps<Value>) {
  const { label, hint, options, onChange, ...select } = props;
  return (
    <Field label={label} hint={hint}>
      {(control) => (
        <select
          {...control}
          {...select}
          onChange={(event) => onChange(event.currentTarget.value as Value)}
        >
          {options.map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

/** A read-only field for a value to copy, such as a link. Focusing it selects its text. */
export function CopyField({
  label,
  hint,
  value,
}: Omit<FieldProps, "children"> & { value: string }) {
  return (
    <InputField
      label={label}
      hint={hint}
      value={value}
      readOnly
      onFocus={(event) => event.currentTarget.select()}
    />
  );
}

interface CheckboxProps {
  checked: boolean;
  onChange: (checked: boolean) => void;
  children: ComponentChildren;
}

/** A checkbox, labelled by its children. */
export function Checkbox({ checked, onChange, children }: CheckboxProps) {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={checked}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
      {children}
    </label>
  );
}

interface SegmentedControlProps<Value> {
  label: string;
  options: readonly (readonly [Value, string])[];
  value: Value;
  onChange: (value: Value) => void;
}

/**
 * A row of buttons of which one is selected. Each option is a pair of value and visible text. It
 * does not use radio inputs, because they would take the arrow keys away from the player.
 */
export function SegmentedControl<Value>({
  label,
  options,
  value,
  onChange,
}: SegmentedControlProps<Value>) {
  return (
    <fieldset class="segmented" aria-label={label}>
      {options.map(([option, text]) => (
        <button
          key={text}
          type="button"
          aria-pressed={option === value}
          onClick={() => onChange(option)}
        >
          {text}
        </button>
      ))}
    </fieldset>
  );
}

interface IconButtonProps {
  icon: LucideIcon;
  label: string;
  primary?: boolean;
  pressed?: boolean;
  onClick: () => void;
}

/** A square button that shows only an icon. `label` is its tooltip and accessible name. */
export function IconButton({ icon: Icon, label, primary, pressed, onClick }: IconButtonProps) {
  return (
    <button
      type="button"
      class={primary ? "button square primary" : "button square"}
      aria-label={label}
      aria-pressed={pressed}
      title={label}
      onClick={onClick}
    >
      <Icon />
    </button>
  );
}
