/**
 * The list of patients, and a patient's visits, plan, link and consent. Start reading at
 * `patients-page.tsx`; `layout.tsx` surrounds every tab of a patient.
 *
 * @packageDocumentation
 */

export { CarePage } from "./care-page";
export { PatientsPage } from "./patients-page";
export { VisitsPage } from "./visits-page";
