import type { Phase, Placement } from "../api/schema";

export const PLACEMENTS: Record<Placement, string> = {
  hand: "hand",
  forearm: "forearm",
  upperarm: "upper arm",
  index: "index finger",
  thumb: "thumb",
  thigh: "thigh",
  shin: "ankle",
  foot: "foot",
};

export const PHASES: Record<Phase["name"], string> = {
  rest: "Rest",
  lift: "Lift",
  hold: "Hold",
  movement: "Movement",
  lower: "Lower",
};

const conjunction = new Intl.ListFormat("en-GB");

export function listPlacements(placements: readonly Placement[]): string {
  return conjunction.format(placements.map((placement) => PLACEMENTS[placement]));
}
