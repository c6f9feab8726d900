import { extent, group, median, pairs } from "d3-array";
import type {
  Course,
  CoursePoint,
  Measure,
  MedicationChange,
  Occasion,
  Side,
} from "../../api/schema";
import { DAY_MS } from "../../api/time";
import { INVOLUNTARY_KEY } from "../core/labels";

/** The machine's score, in the form of a measure, so that it can be charted like one. */
export const SCORE_METRIC: Measure = { key: "score", label: "Score", unit: "", source: "" };

const SAME_VISIT_MS = 3_600_000;
const TREND_HALF_WINDOW_MS = 3 * DAY_MS;
const TREND_MAX_GAP_MS = 8 * DAY_MS;

/**
 * A recording in the charts. Its value is null if it has no score, because its measures are then
 * unreliable. The exception is the measure of involuntary movement, where that is the very cause.
 */
export interface ChartPoint extends CoursePoint {
  /** The patient's local time, parsed as if it were UTC. */
  wallClockMs: number;
  value: number | null;
}

/** A point that has a value. */
export type ScoredPoint = ChartPoint & { value: number };

/**
 * The data of one plot: the recordings of one side, limb and modality, and the times when the patient
 * could not do the task.
 */
export interface SideSeries {
  side: Side | null;
  name: string;
  points: ChartPoint[];
  scored: ScoredPoint[];
  notDone: (Occasion & { wallClockMs: number })[];
}

/** A medication change, with the number that labels it in the charts, counted from 1. */
export interface NumberedChange extends MedicationChange {
  number: number;
  wallClockMs: number;
}

/** The data shared by all charts of one task and metric. */
export interface Series {
  metric: Measure;
  sides: SideSeries[];
  spanMs: [number, number];
  range: [number, number];
  /** The medication changes within `spanMs`. */
  changes: NumberedChange[];
  /**
   * The time of the last charted medication change that has recordings after it, or 0 if there is
   * none.
   */
  lastChangeMs: number;
  /** The scorers that share a plot with another, as `scorerLabel` names them, by their last use. */
  scorers: string[];
  /** The scorer that was used last, for each modality. */
  currentScorers: string[];
  /** The bad moments for which there is no recording. */
  badMoments: (Occasion & { wallClockMs: number })[];
}

const SIDES = [
  ["right", "Right"],
  ["left", "Left"],
  [null, "Side unknown"],
] as const;

/**
 * Prepare a course for charting: split it by side, limb and modality, and compute the axes.
 *
 * @param course - The recordings of one task.
 * @param metric - The score or the measure to plot.
 * @param changes - The patient's medication changes, oldest first.
 * @param isStanding - Whether the task is done with the whole body, and so has no side.
 */
export function buildSeries(
  course: Course,
  metric: Measure,
  changes: readonly MedicationChange[],
  isStanding = false,
): Series {
  const points = course.points.map((point) => ({
    ...withWallClock(point),
    value: metricValue(point, metric),
  }));
  const valued = points.filter(({ value }) => value !== null);
  const scorersByModality = [...group(valued, ({ modality }) => modality).values()].map((own) =>
    [...new Set(own.map(scorerLabel).reverse())].reverse(),
  );
  const notDone = course.not_done.map(withWallClock);
  const badMoments = course.bad_moments
    .map(withWallClock)
    .filter(
      ({ wallClockMs }) =>
        !points.some(
          (point) => point.bad_moment && Math.abs(point.wallClockMs - wallClockMs) < SAME_VISIT_MS,
        ),
    );
  const entries = [...points, ...notDone, ...badMoments];
  const [first = 0, last = 0] = extent(entries, ({ wallClockMs }) => wallClockMs);
  const [low = 0, high = 1] = extent(points, ({ value }) => value ?? undefined);
  const dated = changes.map((change) => ({ ...change, wallClockMs: Date.parse(change.day) }));
  // Show a change that comes after the last recording too, unless it is much later.
  const visibleChanges = dated.filter(
    ({ wallClockMs }) => wallClockMs >= startOfDay(first) && wallClockMs <= last + TREND_MAX_GAP_MS,
  );
  const end = Math.max(last, ...visibleChanges.map(({ wallClockMs }) => wallClockMs));
  // A point's source is empty for the usual one, which is a sensor on the arm.
  const sources = points.length > 0 ? [...new Set(points.map(sourceOf))].sort() : [""];
  const usualName = sources.includes("camera") ? "sensor" : sources.includes("leg") && "arm";
  return {
    metric,
    sides: sources
      .flatMap((source) =>
        SIDES.map(([side, name]) => {
          const sidePoints = points.filter(
            (point) => point.side === side && sourceOf(point) === source,
          );
          return {
            side,
            name: [isStanding ? "Whole body" : name, source || usualName]
              .filter(Boolean)
              .join(", "),
            points: sidePoints,
            scored: sidePoints.filter((point): point is ScoredPoint => point.value !== null),
            notDone: notDone.filter((occasion) => occasion.side === side && source === sources[0]),
          };
        }),
      )
      .filter(({ points, notDone }) => points.length + notDone.length > 0),
    spanMs: [startOfDay(first), startOfDay(end) + DAY_MS],
    range: metric === SCORE_METRIC ? [0, 4] : [Math.min(0, low), high > 0 ? high : 1],
    changes: visibleChanges.map((change, index) => ({ ...change, number: index + 1 })),
    lastChangeMs:
      visibleChanges
        .filter((change) => points.some((point) => point.wallClockMs >= change.wallClockMs))
        .at(-1)?.wallClockMs ?? 0,
    scorers: [...new Set(scorersByModality.filter(({ length }) => length > 1).flat())],
    currentScorers: [...new Set(scorersByModality.flatMap((scorers) => scorers.slice(-1)))],
    badMoments,
  };
}

/** Return whether the patient reported being ON, with or without dyskinesia. */
export function isMedicationOn({ medication }: Pick<Occasion, "medication">): boolean {
  return medication === "on" || medication === "dyskinesia";
}

/** Return whether the patient reported being OFF. */
export function isMedicationOff({ medication }: Occasion): boolean {
  return medication === "off";
}

/** Return the name and method version of the scorer that scored a recording. */
export function scorerLabel({
  scorer,
  method_version,
}: Pick<CoursePoint, "scorer" | "method_version">): string {
  return `${scorer} (method ${method_version})`;
}

/** Return the median value of the points, or undefined if there are none. */
export function medianValue(points: readonly ScoredPoint[]): number | undefined {
  return median(points, ({ value }) => value);
}

/**
 * Return the line segments of a running median over one week. No segment crosses a change of
 * medication or scorer, or a long gap.
 */
export function trendSegments(points: readonly ScoredPoint[], changes: readonly NumberedChange[]) {
  const periodKey = (point: ScoredPoint) =>
    scorerLabel(point) +
    changes.filter(({ wallClockMs }) => wallClockMs <= point.wallClockMs).length;
  return [...group(points, periodKey).values()].flatMap((period) => {
    const days = new Map(period.map(({ wallClockMs }) => [startOfDay(wallClockMs), wallClockMs]));
    const line = [...days.values()].map((wallClockMs) => {
      const inWindow = period.filter(
        (point) => Math.abs(point.wallClockMs - wallClockMs) <= TREND_HALF_WINDOW_MS,
      );
      return { wallClockMs, value: medianValue(inWindow) ?? 0 };
    });
    return pairs(line).filter(([from, to]) => to.wallClockMs - from.wallClockMs < TREND_MAX_GAP_MS);
  });
}

function sourceOf({ limb, modality }: CoursePoint): string {
  return modality === "camera" ? modality : limb === "leg" ? limb : "";
}

function metricValue(point: CoursePoint, metric: Measure): number | null {
  const isCause = metric.key === INVOLUNTARY_KEY && point.has_involuntary_movement;
  if (point.score === null && !isCause) return null;
  return metric === SCORE_METRIC
    ? (point.score_continuous ?? point.score)
    : (point.measures[metric.key] ?? null);
}

function withWallClock<O extends Occasion>(occasion: O): O & { wallClockMs: number } {
  return { ...occasion, wallClockMs: Date.parse(`${occasion.at.slice(0, 19)}Z`) };
}

function startOfDay(wallClockMs: number): number {
  return Math.floor(wallClockMs / DAY_MS) * DAY_MS;
}
