/**
 * Ratings by people: the card in which a rating is given, and the anonymous clips that are assigned
 * to a rater. Start reading at `rating-card.tsx`.
 *
 * @packageDocumentation
 */

export { ClipPage } from "./clip-page";
export { ClipsPage } from "./clips-page";
