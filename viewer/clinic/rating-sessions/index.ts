/**
 * A rater's session in a study: blinded clips in a fixed order, then a questionnaire. Start reading
 * at `rating-session-page.tsx`. The API calls a session a `Sitting`, and each of its clips a
 * `Showing`.
 *
 * @packageDocumentation
 */

export { RatingSessionPage } from "./rating-session-page";
