import type { LastDose, Medication } from "../api/schema";

export const DAILY_WEAR = "daily-wear";

export const MEDICATION: Record<Medication, string> = {
  on: "Medication working",
  off: "Medication not working",
  dyskinesia: "Troublesome extra movements",
  unsure: "Unsure about the medication",
};

export const LAST_DOSE: Record<LastDose, string> = {
  "under-1h": "under 1 h",
  "1-2h": "1–2 h",
  "2-3h": "2–3 h",
  "3-4h": "3–4 h",
  "over-4h": "over 4 h",
  unknown: "unknown",
};

/** What the patient said at the start of a visit. */
export function answersOf(said: { medication: Medication | null; last_dose: LastDose | null }) {
  const { medication, last_dose } = said;
  return [medication && MEDICATION[medication], last_dose && `last dose: ${LAST_DOSE[last_dose]}`]
    .filter(Boolean)
    .join(" · ");
}
