/**
 * Trained scorers: training, importing, validating and activating them. Start reading at
 * `scorers-page.tsx`.
 *
 * @packageDocumentation
 */

export { ScorerPage } from "./scorer-page";
export { ScorersPage } from "./scorers-page";
