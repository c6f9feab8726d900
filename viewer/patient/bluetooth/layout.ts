// Decides where each sensor is worn for a step, and in which order sensors are found and recorded.

import type { Placement, Side, WornPlacement } from "../../api/schema";

/**
 * The parts of a limb, in the order in which their sensors are identified. Moving a part also moves
 * those farther from the trunk, and a hand that rests on the thigh, so those must be known first.
 */
const SITES = ["forearm", "upperarm", "foot", "shin", "thigh"] as const;

/** A part of a limb that can carry a sensor. */
export type Site = (typeof SITES)[number];

/** Where a sensor belongs, and where it is now. They differ while it is lent to another limb. */
export interface Position {
  usual: WornPlacement;
  current: WornPlacement;
}

/** What a step asks of the sensors. */
export interface Need {
  /** The placement from which the task is measured. Without one, the sensors accompany the phone. */
  lead?: WornPlacement;
  /** Whether the phone can record the task if no sensor is at `lead`. */
  hasFallback: boolean;
}

/** A request to the patient to strap a sensor somewhere else. */
export interface Move<Sensor> {
  sensor: Sensor;
  to: WornPlacement;
}

/** Return a placement's side and its part of the limb. */
export function splitPlacement(placement: WornPlacement): { side: Side; site: Site } {
  const side = placement.startsWith("left") ? "left" : "right";
  return { side, site: placement.slice(side.length) as Site };
}

/**
 * Return the positions of the sensors that were chosen, in the order of their identification.
 *
 * @param planned - The plan's placements.
 * @param count - The number of sensors. If it is short, the placements that steps need come first.
 * @param needs - The needs of the remaining steps. The positions suit the first of them.
 */
export function initialPositions(
  planned: readonly WornPlacement[],
  count: number,
  needs: readonly Need[],
): Position[] {
  const leads = needs.flatMap(({ lead }) => lead ?? []).filter((lead) => planned.includes(lead));
  const positions = [...new Set([...leads, ...planned])]
    .slice(0, count)
    .map((usual) => ({ usual, current: usual }));
  const move = needs[0] && nextMove(positions, needs[0]);
  if (move) move.sensor.current = move.to;
  return positions.sort((a, b) => siteRank(a.current) - siteRank(b.current));
}

/** Return the next sensor that must be moved before a step, or undefined if all are in place. */
export function nextMove<Sensor extends Position>(
  sensors: readonly Sensor[],
  { lead, hasFallback }: Need,
): Move<Sensor> | undefined {
  const lent = sensors.find(({ usual, current }) => current !== usual && current !== lead);
  if (!lead || hasFallback || sensors.some(({ current }) => current === lead))
    return lent && { sensor: lent, to: lent.usual };
  // A sensor that is already away from its place saves the patient one change of strap.
  const { side } = splitPlacement(lead);
  const sensor = lent ?? sensors.find(({ current }) => current.startsWith(side)) ?? sensors[0];
  return sensor && { sensor, to: lead };
}

/**
 * Return the sensors in the order of a recording, the lead sensor first, with the placement that
 * the recording gives each. Placements on the task's side, if it has one, are named without it.
 */
export function recordingOrder<Sensor extends Position>(
  sensors: readonly Sensor[],
  lead: WornPlacement | undefined,
  taskSide: Side | undefined,
): { sensor: Sensor; placement: Placement }[] {
  return [...sensors]
    .sort((a, b) => Number(b.current === lead) - Number(a.current === lead))
    .map((sensor) => {
      const { side, site } = splitPlacement(sensor.current);
      return { sensor, placement: side === taskSide ? site : sensor.current };
    });
}

function siteRank(placement: WornPlacement): number {
  return SITES.indexOf(splitPlacement(placement).site);
}
