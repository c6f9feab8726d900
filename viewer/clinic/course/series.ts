import { extent, group, median, pairs } from "d3-array";
import type {
  Course,
  CoursePoint,
  Measure,
  MedicationChange,
  Occasion,
  Side,
} from "../../api/schema";

export const DAY_MS = 86_400_000;
export const SCORE: Measure = { key: "score", label: "Score", unit: "", source: "" };

const VISIT_MS = 3_600_000;
const TREND_REACH_MS = 3 * DAY_MS;
const TREND_BREAK_MS = 8 * DAY_MS;

/** A recording in the charts. Without a score it has no value: its measures are not to be trusted. */
export interface Dot extends CoursePoint {
  /** The patient's clock, read as if it were UTC. */
  clockMs: number;
  value: number | null;
}

export type Valued = Dot & { value: number };

export interface SideSeries {
  side: Side | null;
  name: string;
  dots: Dot[];
  valued: Valued[];
  notDone: (Occasion & { clockMs: number })[];
}

export interface MarkedChange extends MedicationChange {
  number: number;
  clockMs: number;
}

/** All that the charts of one task and metric share. */
export interface Series {
  metric: Measure;
  sides: SideSeries[];
  spanMs: [number, number];
  range: [number, number];
  /** Those within the span. */
  changes: MarkedChange[];
  /** When the medication of the newest recordings began. */
  sinceMs: number;
  /** Those that no recording shows. */
  badMoments: (Occasion & { clockMs: number })[];
}

const SIDES = [
  ["right", "Right"],
  ["left", "Left"],
  [null, "Side unknown"],
] as const;

export function seriesOf(
  course: Course,
  metric: Measure,
  changes: readonly MedicationChange[],
): Series {
  const dots = course.points.map((point) => ({ ...onClock(point), value: valueIn(point, metric) }));
  const notDone = course.not_done.map(onClock);
  const badMoments = course.bad_moments
    .map(onClock)
    .filter(
      ({ clockMs }) =>
        !dots.some((dot) => dot.bad_moment && Math.abs(dot.clockMs - clockMs) < VISIT_MS),
    );
  const entries = [...dots, ...notDone, ...badMoments];
  const [first = 0, last = 0] = extent(entries, ({ clockMs }) => clockMs);
  const [low = 0, high = 1] = extent(dots, ({ value }) => value ?? undefined);
  const dated = changes.map((change) => ({ ...change, clockMs: Date.parse(change.day) }));
  // A change after the last recording still belongs in the picture, unless it is far off.
  const marked = dated.filter(
    ({ clockMs }) => clockMs >= startOfDay(first) && clockMs <= last + TREND_BREAK_MS,
  );
  const end = Math.max(last, ...marked.map(({ clockMs }) => clockMs));
  const limbs = dots.length > 0 ? [...new Set(dots.map(({ limb }) => limb))].sort() : [undefined];
  return {
    metric,
    sides: limbs
      .flatMap((limb) =>
        SIDES.map(([side, name]) => {
          const own = dots.filter((dot) => dot.side === side && dot.limb === limb);
          return {
            side,
            name: limbs.length > 1 || limb === "leg" ? `${name}, ${limb}` : name,
            dots: own,
            valued: own.filter((dot): dot is Valued => dot.value !== null),
            notDone: notDone.filter((occasion) => occasion.side === side && limb === limbs[0]),
          };
        }),
      )
      .filter(({ dots, notDone }) => dots.length + notDone.length > 0),
    spanMs: [startOfDay(first), startOfDay(end) + DAY_MS],
    range: metric === SCORE ? [0, 4] : [Math.min(0, low), high > 0 ? high : 1],
    changes: marked.map((change, index) => ({ ...change, number: index + 1 })),
    sinceMs:
      marked.filter((change) => dots.some((dot) => dot.clockMs >= change.clockMs)).at(-1)
        ?.clockMs ?? 0,
    badMoments,
  };
}

export function isWorking({ medication }: Pick<Occasion, "medication">): boolean {
  return medication === "on" || medication === "dyskinesia";
}

export function isNotWorking({ medication }: Occasion): boolean {
  return medication === "off";
}

export function scorerOf({ scorer, method_version }: CoursePoint): string {
  return `${scorer} (method ${method_version})`;
}

export function medianOf(dots: readonly Valued[]): number | undefined {
  return median(dots, ({ value }) => value);
}

/** A week's running median. No line crosses a change of medication or scorer, or a long gap. */
export function trendOf(dots: readonly Valued[], changes: readonly MarkedChange[]) {
  const era = (dot: Valued) =>
    scorerOf(dot) + changes.filter(({ clockMs }) => clockMs <= dot.clockMs).length;
  return [...group(dots, era).values()].flatMap((alike) => {
    const days = new Map(alike.map(({ clockMs }) => [startOfDay(clockMs), clockMs]));
    const line = [...days.values()].map((clockMs) => {
      const near = alike.filter((dot) => Math.abs(dot.clockMs - clockMs) <= TREND_REACH_MS);
      return { clockMs, value: medianOf(near) ?? 0 };
    });
    return pairs(line).filter(([from, to]) => to.clockMs - from.clockMs < TREND_BREAK_MS);
  });
}

function valueIn(point: CoursePoint, metric: Measure): number | null {
  if (point.score === null) return null;
  return metric === SCORE
    ? (point.score_continuous ?? point.score)
    : (point.measures[metric.key] ?? null);
}

function onClock<O extends Occasion>(occasion: O): O & { clockMs: number } {
  return { ...occasion, clockMs: Date.parse(`${occasion.at.slice(0, 19)}Z`) };
}

function startOfDay(clockMs: number): number {
  return Math.floor(clockMs / DAY_MS) * DAY_MS;
}
