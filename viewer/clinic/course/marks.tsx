import type { ComponentChildren } from "preact";
import { formatQuantity, formatWallClock } from "../core/format";
import { formatAnswers, INVOLUNTARY_KEY } from "../core/labels";
import { links } from "../core/routes";
import {
  type ChartPoint,
  isMedicationOff,
  isMedicationOn,
  SCORE_METRIC,
  type Series,
  scorerLabel,
} from "./series";

const SHAPES = {
  "medication-on": { outline: <circle r="4" />, meaning: "Machine’s result, medication on" },
  "medication-off": { outline: <circle r="3.6" />, meaning: "Off" },
  unreported: { outline: <rect x="-3" y="-3" width="6" height="6" />, meaning: "Not reported" },
  rating: { outline: <path d="M0-7.5 7.5 0 0 7.5-7.5 0Z" />, meaning: "A person’s rating" },
  "bad-moment": { outline: <circle r="7.5" />, meaning: "Bad moment" },
  involuntary: {
    outline: <path d="M-6-9q1.5-4 3 0t3 0 3 0 3 0" />,
    meaning: "Involuntary movement (unvalidated)",
  },
  unscored: { outline: <path d="M-3.5-3.5l7 7m0-7-7 7" />, meaning: "No score" },
  "not-done": { outline: <path d="M0-4.5 5 4H-5Z" />, meaning: "Could not do it" },
  median: { outline: <path d="M-8 0H8" />, meaning: "Median" },
  "off-median": { outline: <path d="M-8 0H8" />, meaning: "Median when off" },
} as const;

/** A chart symbol, named after what it stands for. */
export type Shape = keyof typeof SHAPES;

interface MarkProps {
  x: number;
  y: number;
  link: string;
  title: string;
  children: ComponentChildren;
}

/** A link with a tooltip at a position in a plot, given in pixels. Its children are its glyphs. */
export function Mark({ x, y, link, title, children }: MarkProps) {
  return (
    <a href={link} aria-label={title} {...{ tabindex: -1 }}>
      <title>{title}</title>
      <g transform={`translate(${x} ${y})`}>
        <circle class="target" r="7" />
        {children}
      </g>
    </a>
  );
}

/** A chart symbol, centred on the origin of its SVG group. */
export function Glyph({ shape }: { shape: Shape }) {
  return <g class={`glyph ${shape}`}>{SHAPES[shape].outline}</g>;
}

interface PointMarkProps {
  point: ChartPoint;
  series: Series;
  x: number;
  y: number;
}

/** The mark of one recording, which links to its replay. Its shape shows the medication state. */
export function PointMark({ point, series: { metric, scorers }, x, y }: PointMarkProps) {
  const { value, score, bad_moment, has_involuntary_movement, likely_rating } = point;
  const involuntaryDegS = point.measures[INVOLUNTARY_KEY];
  const formattedValue = value === null ? "none" : formatQuantity(value, metric.unit);
  const finding =
    metric === SCORE_METRIC
      ? `Machine’s score ${score} (${formattedValue})`
      : `${metric.label}: ${formattedValue}`;
  const title = [
    formatWallClock(point.wallClockMs),
    score === null && "No score",
    (score !== null || value !== null) && finding,
    metric === SCORE_METRIC && likely_rating && `Predicted clinician’s rating: ${likely_rating}`,
    has_involuntary_movement &&
      metric.key !== INVOLUNTARY_KEY &&
      `${SHAPES.involuntary.meaning}${involuntaryDegS ? `: ${formatQuantity(involuntaryDegS, "°/s")}` : ""}`,
    scorers.length > 1 && scorerLabel(point),
    formatAnswers(point),
    bad_moment && "Bad moment",
  ];
  return (
    <Mark
      x={x}
      y={y}
      link={links.replay(point.recording)}
      title={title.filter(Boolean).join(" · ")}
    >
      {bad_moment && <Glyph shape="bad-moment" />}
      {has_involuntary_movement && <Glyph shape="involuntary" />}
      <Glyph shape={shapeOf(point)} />
    </Mark>
  );
}

/**
 * One mark per rating of a recording. Ratings use the score's scale, so none is drawn in the chart
 * of a measure.
 */
export function RatingMarks({
  point,
  series,
  x,
  y,
}: Omit<PointMarkProps, "y"> & { y: (score: number) => number }) {
  if (series.metric !== SCORE_METRIC) return null;
  return point.ratings.map(
    ({ rater, score }) =>
      score !== null && (
        <Mark
          key={rater}
          x={x}
          y={y(score)}
          link={links.replay(point.recording)}
          title={`${formatWallClock(point.wallClockMs)} · Rated ${score} by ${rater}`}
        >
          <Glyph shape="rating" />
        </Mark>
      ),
  );
}

/** The legend of the course charts. Rare symbols are listed only if the series contains them. */
export function Legend({ series: { metric, sides, badMoments } }: { series: Series }) {
  const points = sides.flatMap(({ points }) => points);
  const used = new Set<Shape>([
    "medication-on",
    "medication-off",
    "median",
    ...points.map(shapeOf),
  ]);
  if (metric === SCORE_METRIC) used.add("rating");
  if (points.some(isMedicationOff)) used.add("off-median");
  if (badMoments.length || points.some(({ bad_moment }) => bad_moment)) used.add("bad-moment");
  if (points.some((point) => point.has_involuntary_movement)) used.add("involuntary");
  if (sides.some(({ notDone }) => notDone.length)) used.add("not-done");
  return (
    <ul class="legend row note" aria-label="Key">
      {(Object.keys(SHAPES) as Shape[])
        .filter((shape) => used.has(shape))
        .map((shape) => (
          <li key={shape}>
            <svg
              viewBox={shape === "involuntary" ? "-9 -18 18 18" : "-9 -9 18 18"}
              aria-hidden="true"
            >
              <Glyph shape={shape} />
            </svg>
            {shape === "unscored" && metric !== SCORE_METRIC ? "No value" : SHAPES[shape].meaning}
          </li>
        ))}
    </ul>
  );
}

function shapeOf(point: ChartPoint): Shape {
  if (point.value === null) return "unscored";
  if (isMedicationOn(point)) return "medication-on";
  return isMedicationOff(point) ? "medication-off" : "unreported";
}
