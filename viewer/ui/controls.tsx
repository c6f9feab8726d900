import type { LucideIcon } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import { useId } from "preact/hooks";

interface FieldProps {
  label: string;
  hint?: string;
  /** Given the attributes that tie a control to its label and hint. */
  children: (control: { id: string; "aria-describedby"?: string }) => ComponentChildren;
}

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

export function InputField({ label, hint, ...input }: InputFieldProps) {
  return (
    <Field label={label} hint={hint}>
      {(control) => <input {...control} {...input} />}
    </Field>
  );
}

type TextFieldProps = Omit<FieldProps, "children"> & JSX.IntrinsicElements["textarea"];

export function TextField({ label, hint, ...area }: TextFieldProps) {
  return (
    <Field label={label} hint={hint}>
      {(control) => <textarea rows={5} {...control} {...area} />}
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

/** A value to be copied, such as a link. */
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

interface CheckProps {
  checked: boolean;
  onChange: (checked: boolean) => void;
  children: ComponentChildren;
}

export function Check({ checked, onChange, children }: CheckProps) {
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

interface SegmentedProps<Value> {
  label: string;
  options: readonly (readonly [Value, string])[];
  value: Value;
  onChange: (value: Value) => void;
}

/** One of a few choices. Buttons, since radios would take the arrow keys from the player. */
export function Segmented<Value>({ label, options, value, onChange }: SegmentedProps<Value>) {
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
