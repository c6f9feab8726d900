/**
 * The researcher's side of a study that compares ratings of the avatar and of video: set-up,
 * videos, results and exports. Start reading at `study-page.tsx`. The rater's side is in
 * `rating-sessions`.
 *
 * @packageDocumentation
 */

export { ResultsPage } from "./results-page";
export { StudiesPage } from "./studies-page";
export { StudyPage } from "./study-page";
export { VideoPage } from "./video-page";
