// Finds out which sensor is on the limb that the patient was asked to move. It uses only the size
// and the regularity of a rotation, so a sensor may be strapped on in any orientation.

import type { Reading, Vector3 } from "../sensing/motion";

/** Three low-pass stages with this time constant keep 9% of a 4 Hz tremor and 71% at 1 Hz. */
const LOW_PASS_TIME_CONSTANT_S = 0.08;
const LOW_PASS_STAGES = 3;
/** A filtered rotation in one direction counts as a swing from this size on. */
const MIN_SWING_RAD = (8 * Math.PI) / 180;
const MIN_SWINGS = 5;
/** The requested movements turn about one axis, whereas dyskinesia wanders between axes. */
const MIN_AXIS_SHARE = 0.85;
/** The chosen sensor must move this many times as much as at rest, and as any other sensor. */
const MIN_CONTRAST = 2.5;
/** A longer step between two readings is a gap, across which nothing is integrated. */
const MAX_STEP_S = 0.25;
/** Every sensor must have delivered this share of the time, or the one that moved may be missed. */
const MIN_COVERAGE = 0.7;

/** One reading, as far as identification needs it. */
export type Rate = Pick<Reading, "timeS" | "gyroRads">;

/** What one sensor measured while the patient was asked to sit still, and then to move. */
export interface Trial {
  rest: readonly Rate[];
  move: readonly Rate[];
}

interface Activity {
  durationS: number;
  swings: number;
  /** The summed size of the swings, divided by the duration. */
  speedRads: number;
  /** The share of the filtered rotation's energy that lies on its main axis. */
  axisShare: number;
}

/**
 * Return the index of the sensor that made the requested movement, or undefined if that is unclear.
 *
 * Tremor is filtered out. Dyskinesia is as slow as the requested movement, so it is told apart by
 * being present at rest too, and by having no single axis.
 *
 * @param trials - One trial for each sensor whose place is unknown. With a single trial, the result
 *   says whether that sensor moved.
 */
export function identifyMoved(trials: readonly Trial[]): number | undefined {
  const sensors = trials.map((trial, index) => {
    const [rest, move] = [activity(trial.rest), activity(trial.move)];
    return { index, rest, move, gainRads: move.speedRads - rest.speedRads };
  });
  for (const phase of ["rest", "move"] as const) {
    const durationsS = sensors.map((sensor) => sensor[phase].durationS);
    if (Math.min(...durationsS) <= MIN_COVERAGE * Math.max(...durationsS)) return undefined;
  }
  const [best, second] = sensors.sort((a, b) => b.gainRads - a.gainRads);
  if (!best) return undefined;
  const isClear =
    best.move.swings >= MIN_SWINGS &&
    best.move.axisShare >= MIN_AXIS_SHARE &&
    best.move.speedRads >= MIN_CONTRAST * best.rest.speedRads &&
    best.gainRads >= MIN_CONTRAST * (second?.gainRads ?? 0);
  return isClear ? best.index : undefined;
}

function activity(rates: readonly Rate[]): Activity {
  const steps = filteredSteps(rates);
  const durationS = sum(steps.map(({ stepS }) => stepS));
  const turnsRad = steps.map(({ turnRad }) => turnRad);
  const axis = mainAxis(turnsRad);
  const alongRad = turnsRad.map((turn) => dot(turn, axis));
  const swingsRad = swingSizes(alongRad);
  return {
    durationS,
    swings: swingsRad.length,
    speedRads: sum(swingsRad) / durationS || 0,
    axisShare: sum(alongRad.map((a) => a * a)) / sum(turnsRad.map((turn) => dot(turn, turn))) || 0,
  };
}

/** Return the low-pass filtered rotation between each two readings. */
function filteredSteps(rates: readonly Rate[]): { stepS: number; turnRad: Vector3 }[] {
  const stages = Array.from({ length: LOW_PASS_STAGES }, (): Vector3 => [0, 0, 0]);
  return rates.flatMap(({ timeS, gyroRads }, index) => {
    const stepS = timeS - (rates[index - 1]?.timeS ?? timeS);
    if (!(stepS > 0 && stepS <= MAX_STEP_S && gyroRads.every(Number.isFinite))) return [];
    const alpha = 1 - Math.exp(-stepS / LOW_PASS_TIME_CONSTANT_S);
    let value = gyroRads;
    for (const [stage, state] of stages.entries()) {
      value = add(scale(state, 1 - alpha), scale(value, alpha));
      stages[stage] = value;
    }
    return { stepS, turnRad: scale(value, stepS) };
  });
}

/** Return the first principal axis of the vectors, by power iteration from the longest one. */
function mainAxis(vectors: readonly Vector3[]): Vector3 {
  let axis = vectors.reduce((a, b) => (dot(a, a) > dot(b, b) ? a : b), [0, 0, 0]);
  for (let iteration = 0; iteration < 8; iteration++) {
    const next = vectors.reduce((total, v) => add(total, scale(v, dot(v, axis))), [0, 0, 0]);
    axis = scale(next, 1 / (Math.hypot(...next) || 1));
  }
  return axis;
}

/** Return the size of each swing, including an unfinished last one, given an angle's increments. */
function swingSizes(incrementsRad: readonly number[]): number[] {
  const sizesRad: number[] = [];
  let [angle, low, high, direction] = [0, 0, 0, 0];
  for (const increment of incrementsRad) {
    angle += increment;
    [low, high] = [Math.min(low, angle), Math.max(high, angle)];
    const turnsUp = direction <= 0 && angle - low >= MIN_SWING_RAD;
    const turnsDown = direction >= 0 && high - angle >= MIN_SWING_RAD;
    if (!turnsUp && !turnsDown) continue;
    if (direction) sizesRad.push(high - low);
    [low, high, direction] = turnsUp ? [low, angle, 1] : [angle, high, -1];
  }
  return direction ? [...sizesRad, high - low] : sizesRad;
}

function sum(values: readonly number[]): number {
  return values.reduce((a, b) => a + b, 0);
}

function dot(a: Vector3, b: Vector3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

function add(a: Vector3, b: Vector3): Vector3 {
  return [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
}

function scale([x, y, z]: Vector3, factor: number): Vector3 {
  return [x * factor, y * factor, z * factor];
}
