import { useQuery } from "@tanstack/preact-query";
import { SelectField } from "../../ui/controls";
import { patientCodesQuery } from "./queries";

interface Props {
  value: string;
  /** The text of the option that selects no patient. */
  emptyLabel: string;
  required?: boolean;
  onChange: (code: string) => void;
}

/** A drop-down of the codes of the patients that the user may see. */
export function PatientSelect({ emptyLabel, ...select }: Props) {
  const { data: patients = [], error } = useQuery(patientCodesQuery);
  const options = new Map([["", emptyLabel]]);
  for (const { code, simulated } of patients) {
    options.set(code, simulated ? `${code} (simulated)` : code);
  }
  if (!options.has(select.value)) options.set(select.value, select.value);
  const hint = error ? "The patients could not be loaded." : undefined;
  return (
    <SelectField label="Patient" name="patient" hint={hint} options={[...options]} {...select} />
  );
}
