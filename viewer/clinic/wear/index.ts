/**
 * Daily wear: a patient's tremor and movement through the day, from sensors at the wrist and ankle.
 * Start reading at `wear-page.tsx`. A round is 3 minutes of wear that are measured together, and a
 * part is the 15 minutes that are stored as one recording.
 *
 * @packageDocumentation
 */

export { WearPage } from "./wear-page";
