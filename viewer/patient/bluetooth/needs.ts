import type { Home, Step, WornPlacement } from "../../api/schema";
import type { Need } from "./layout";

/**
 * Return what a step asks of the body-worn sensors, or undefined if it is done without them. A step
 * uses them if the plan has a sensor in the task's place, or if the phone cannot record the task.
 */
export function sensorNeed({ task, side }: Step, { tasks, plan }: Home): Need | undefined {
  const { worn, phone, camera } = tasks.find(({ name }) => name === task) ?? {};
  if (!worn) return undefined;
  const lead = `${side}${worn.placement}` as WornPlacement;
  const hasFallback = !!(phone ?? camera);
  const isPlanned = plan.sensors.some(({ placement }) => placement === lead);
  return isPlanned || !hasFallback ? { lead, hasFallback } : undefined;
}
