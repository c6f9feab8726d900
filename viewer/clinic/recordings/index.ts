/**
 * The list of recordings, and the queries, labels and cards that other features use to show a
 * recording. Start reading at `recordings-page.tsx`, then `queries.ts`.
 *
 * @packageDocumentation
 */

export { RecordingsPage } from "./recordings-page";
