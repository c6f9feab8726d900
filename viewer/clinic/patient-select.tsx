import { useQuery } from "@tanstack/preact-query";
import { Field } from "../ui/controls";
import { patientsQuery } from "./queries";

interface Props {
  value: string;
  /** The option that stands for no patient. */
  blank: string;
  required?: boolean;
  onChange: (code: string) => void;
}

export function PatientSelect({ value, blank, required, onChange }: Props) {
  const { data: patients = [], error } = useQuery(patientsQuery);
  const unlisted = value && !patients.some(({ code }) => code === value);
  return (
    <Field label="Patient" hint={error ? "The patients could not be loaded." : undefined}>
      {(control) => (
        <select
          {...control}
          name="patient"
          value={value}
          required={required}
          onChange={(event) => onChange(event.currentTarget.value)}
        >
          <option value="">{blank}</option>
          {unlisted && <option value={value}>{value}</option>}
          {patients.map(({ code, simulated }) => (
            <option key={code} value={code}>
              {simulated ? `${code} (simulated)` : code}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}
