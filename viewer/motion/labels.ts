import type { Event, Phase, Placement, Side } from "../api/schema";

const LIMB_LABELS = {
  hand: "hand",
  forearm: "forearm",
  upperarm: "upper arm",
  index: "index finger",
  thumb: "thumb",
  thigh: "thigh",
  shin: "ankle",
  foot: "foot",
};

/** Return the labels of the limbs' placements on one side, such as "left ankle". */
function labelsOnSide<S extends Side>(side: S) {
  const entries = Object.entries(LIMB_LABELS).map(([key, label]) => [
    side + key,
    `${side} ${label}`,
  ]);
  return Object.fromEntries(entries) as Record<`${S}${keyof typeof LIMB_LABELS}`, string>;
}

/** The display name of each sensor placement, in lower case. */
export const PLACEMENT_LABELS: Record<Placement, string> = {
  ...LIMB_LABELS,
  ...labelsOnSide("left"),
  ...labelsOnSide("right"),
  head: "head",
  chest: "chest",
  lowerback: "lower back",
  pelvis: "pelvis",
  camera: "camera",
  pocket: "trouser pocket",
};

/** The display name of each phase of a task. */
export const PHASE_LABELS: Record<Phase["name"], string> = {
  rest: "Rest",
  lift: "Lift",
  hold: "Hold",
  movement: "Movement",
  lower: "Lower",
};

const EVENT_LABELS: Record<Event["kind"], string> = {
  rise: "Rise",
  walk: "Walk",
  step: "Step",
  turn: "Turn",
  freeze: "Freeze",
  sit: "Sit",
};

/** Return the display name of a standing task's event, such as "Turn left". */
export function labelEvent({ kind, side }: Event): string {
  return side ? `${EVENT_LABELS[kind]} ${side}` : EVENT_LABELS[kind];
}

const listFormat = new Intl.ListFormat("en-GB");

/** Join the names of placements for a sentence, as in "forearm and ankle". */
export function listPlacements(placements: readonly Placement[]): string {
  return listFormat.format(placements.map((placement) => PLACEMENT_LABELS[placement]));
}
