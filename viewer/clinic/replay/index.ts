/**
 * The replay of a recording with its score and measures, and the comparison of two recordings.
 * Start reading at `replay-page.tsx`.
 *
 * @packageDocumentation
 */

export { ComparePage } from "./compare-page";
export { ReplayPage } from "./replay-page";
