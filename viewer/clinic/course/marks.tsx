import type { ComponentChildren } from "preact";
import { formatQuantity, formatWallClock } from "../format";
import { links } from "../routes";
import { answersOf } from "../words";
import { type Dot, isNotWorking, isWorking, SCORE, type Series } from "./series";

const SHAPES = {
  working: { outline: <circle r="4" />, meaning: "Machine: medication on" },
  "not-working": { outline: <circle r="3.6" />, meaning: "Off" },
  unsaid: { outline: <rect x="-3" y="-3" width="6" height="6" />, meaning: "Not said" },
  rating: { outline: <path d="M0-7.5 7.5 0 0 7.5-7.5 0Z" />, meaning: "A person’s rating" },
  "bad-moment": { outline: <circle r="7.5" />, meaning: "Bad moment" },
  unscored: { outline: <path d="M-3.5-3.5l7 7m0-7-7 7" />, meaning: "No score" },
  "not-done": { outline: <path d="M0-4.5 5 4H-5Z" />, meaning: "Could not do it" },
  median: { outline: <path d="M-8 0H8" />, meaning: "Median" },
  "off-median": { outline: <path d="M-8 0H8" />, meaning: "Median when off" },
} as const;

export type Shape = keyof typeof SHAPES;

interface MarkProps {
  x: number;
  y: number;
  link: string;
  title: string;
  children: ComponentChildren;
}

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

export function Glyph({ shape }: { shape: Shape }) {
  return <g class={`glyph ${shape}`}>{SHAPES[shape].outline}</g>;
}

interface DotProps {
  dot: Dot;
  series: Series;
  x: number;
  y: number;
}

export function DotMark({ dot, series: { metric }, x, y }: DotProps) {
  const { value, score, bad_moment } = dot;
  const figure = value === null ? "none" : formatQuantity(value, metric.unit);
  const finding =
    metric === SCORE ? `Machine’s score ${score} (${figure})` : `${metric.label}: ${figure}`;
  const title = [
    formatWallClock(dot.clockMs),
    score === null ? "No score" : finding,
    answersOf(dot),
    bad_moment && "Bad moment",
  ];
  return (
    <Mark x={x} y={y} link={links.replay(dot.recording)} title={title.filter(Boolean).join(" · ")}>
      {bad_moment && <Glyph shape="bad-moment" />}
      <Glyph shape={shapeOf(dot)} />
    </Mark>
  );
}

/** People rate on the score's scale, so they have no place on a measure's. */
export function RatingMarks({
  dot,
  series,
  x,
  y,
}: Omit<DotProps, "y"> & { y: (score: number) => number }) {
  if (series.metric !== SCORE) return null;
  return dot.ratings.map(
    ({ rater, score }) =>
      score !== null && (
        <Mark
          key={rater}
          x={x}
          y={y(score)}
          link={links.replay(dot.recording)}
          title={`${formatWallClock(dot.clockMs)} · Rated ${score} by ${rater}`}
        >
          <Glyph shape="rating" />
        </Mark>
      ),
  );
}

export function Legend({ series: { metric, sides, badMoments } }: { series: Series }) {
  const dots = sides.flatMap(({ dots }) => dots);
  const used = new Set<Shape>(["working", "not-working", "median", ...dots.map(shapeOf)]);
  if (metric === SCORE) used.add("rating");
  if (dots.some(isNotWorking)) used.add("off-median");
  if (badMoments.length || dots.some(({ bad_moment }) => bad_moment)) used.add("bad-moment");
  if (sides.some(({ notDone }) => notDone.length)) used.add("not-done");
  return (
    <ul class="legend row note" aria-label="Key">
      {(Object.keys(SHAPES) as Shape[])
        .filter((shape) => used.has(shape))
        .map((shape) => (
          <li key={shape}>
            <svg viewBox="-9 -9 18 18" aria-hidden="true">
              <Glyph shape={shape} />
            </svg>
            {SHAPES[shape].meaning}
          </li>
        ))}
    </ul>
  );
}

function shapeOf(dot: Dot): Shape {
  if (dot.value === null) return "unscored";
  if (isWorking(dot)) return "working";
  return isNotWorking(dot) ? "not-working" : "unsaid";
}
