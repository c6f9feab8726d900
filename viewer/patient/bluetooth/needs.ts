import type { Home, Step, WornPlacement } from "../../api/schema";
import type { Need } from "./layout";

/**
 * Return what a step asks of the body-worn sensors, or undefined if it is done without them. A step
 * uses them if the plan has a sensor in the task's place, or if the phone cannot record the task.
 * A standing task uses all that the plan has.
 */
export function sensorNeed({ task, side }: Step, { tasks, plan }: Home): Need | undefined {
  const { worn, phone, camera, standing } = tasks.find(({ name }) => name === task) ?? {};
  if (standing && phone) return plan.sensors.length > 0 ? { hasFallback: true } : undefined;
  if (!worn) return undefined;
  const planned = plan.sensors.find(({ placement }) => placement.endsWith(worn.placement));
  const lead = (standing && planned?.placement) || (`${side}${worn.placement}` as WornPlacement);
  const hasFallback = !!(phone ?? camera);
  const isPlanned = plan.sensors.some(({ placement }) => placement === lead);
  return isPlanned || !hasFallback ? { lead, hasFallback } : undefined;
}
