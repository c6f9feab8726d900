import type { Phase, Placement } from "../api/schema";

/** The display name of each sensor placement, in lower case. */
export const PLACEMENT_LABELS: Record<Placement, string> = {
  hand: "hand",
  forearm: "forearm",
  upperarm: "upper arm",
  index: "index finger",
  thumb: "thumb",
  thigh: "thigh",
  shin: "ankle",
  foot: "foot",
};

/** The display name of each phase of a task. */
export const PHASE_LABELS: Record<Phase["name"], string> = {
  rest: "Rest",
  lift: "Lift",
  hold: "Hold",
  movement: "Movement",
  lower: "Lower",
};

const listFormat = new Intl.ListFormat("en-GB");

/** Join the names of placements for a sentence, as in "forearm and ankle". */
export function listPlacements(placements: readonly Placement[]): string {
  return listFormat.format(placements.map((placement) => PLACEMENT_LABELS[placement]));
}
