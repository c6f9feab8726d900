import type { LastDose, Medication, Support } from "../../api/schema";

/** The API's task name for daily wear, which has no entry in the task catalogue. */
export const DAILY_WEAR = "daily-wear";

/** The display text of each answer on how the medication is working. */
export const MEDICATION_LABELS: Record<Medication, string> = {
  on: "Medication working",
  off: "Medication not working",
  dyskinesia: "Troublesome extra movements",
  unsure: "Unsure about the medication",
};

/** The display text of each answer on the time since the last dose. */
export const LAST_DOSE_LABELS: Record<LastDose, string> = {
  "under-1h": "under 1 h",
  "1-2h": "1–2 h",
  "2-3h": "2–3 h",
  "3-4h": "3–4 h",
  "over-4h": "over 4 h",
  unknown: "unknown",
};

/** The display text of each answer on the help that the patient used in a standing task. */
export const SUPPORT_LABELS: Record<Support, string> = {
  none: "No help",
  hands: "Used their hands",
  aid: "Used a walking aid",
  helper: "Helped by another person",
};

/** Format the answers on medication that the patient gave at the start of a visit. */
export function formatAnswers(answers: {
  medication: Medication | null;
  last_dose: LastDose | null;
}) {
  const { medication, last_dose } = answers;
  return [
    medication && MEDICATION_LABELS[medication],
    last_dose && `last dose: ${LAST_DOSE_LABELS[last_dose]}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

/** The key of the measure of involuntary movement, such as dyskinesia. It is unvalidated. */
export const INVOLUNTARY_KEY = "involuntary_deg_s";
