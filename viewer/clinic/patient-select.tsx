import { useQuery } from "@tanstack/preact-query";
import { SelectField } from "../ui/controls";
import { patientCodesQuery } from "./queries";

interface Props {
  value: string;
  /** The option that stands for no patient. */
  blank: string;
  required?: boolean;
  onChange: (code: string) => void;
}

export function PatientSelect({ blank, ...select }: Props) {
  const { data: patients = [], error } = useQuery(patientCodesQuery);
  const options = new Map([["", blank]]);
  for (const { code, simulated } of patients) {
    options.set(code, simulated ? `${code} (simulated)` : code);
  }
  if (!options.has(select.value)) options.set(select.value, select.value);
  const hint = error ? "The patients could not be loaded." : undefined;
  return (
    <SelectField label="Patient" name="patient" hint={hint} options={[...options]} {...select} />
  );
}
