import type { RecordingSummary } from "../../api/schema";
import { persistedFlag } from "../core/persisted-flag";
import { CLINICAL_ROLES, currentUser, hasRole } from "../session/roles";

/** The user's preference to see the machine's score only after rating a recording. */
export const hideMachineScore = persistedFlag("hide-machine");

/**
 * Return whether to hide a recording's machine score, its evidence and other people's ratings. They
 * are hidden if the user has chosen so and has not rated the recording yet.
 */
export function isMachineScoreHidden({ ratings }: RecordingSummary): boolean {
  return (
    hideMachineScore.value &&
    hasRole(CLINICAL_ROLES) &&
    !ratings.some(({ rater }) => rater === currentUser()?.name)
  );
}
