import { type ComponentChildren, createPortal } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import type { Span } from "../api/schema";
import { cssToken, theme } from "../ui/theme";
import "uplot/dist/uPlot.min.css";
import "./angle-chart.css";

/**
 * The smallest range of the y axis, so that the noise of a hand at rest does not fill the chart.
 */
const MIN_RANGE_DEG = 4;

/** A joint angle over time. */
export interface Trace {
  /** In ascending order. The x axis runs from the first to the last. */
  timesS: number[];
  /** One angle per time. A null leaves a gap in the line. */
  anglesDeg: (number | null)[];
  /** A fixed range for the y axis. By default the axis fits the angles. */
  rangeDeg?: [number, number];
}

interface Props {
  trace: Trace;
  label: string;
  /** Overlaid on the plotting area. */
  children: ComponentChildren;
}

/**
 * A line chart of an angle over time, drawn on a canvas by uPlot. `label` is its accessible name.
 */
export function AngleChart({ trace, label, children }: Props) {
  const container = useRef<HTMLDivElement>(null);
  const range = useRef(trace.rangeDeg);
  range.current = trace.rangeDeg;
  const [plot, setPlot] = useState<uPlot>();

  useEffect(() => {
    const element = container.current;
    if (!element) return;
    const size = () => ({ width: element.clientWidth, height: element.clientHeight });
    const plot = new uPlot({ ...size(), ...plotOptions(range) }, [[], []], element);
    const resizeObserver = new ResizeObserver(() => plot.setSize(size()));
    resizeObserver.observe(element);
    const unsubscribeTheme = theme.subscribe(() => plot.redraw(false, true));
    setPlot(plot);
    return () => {
      unsubscribeTheme();
      resizeObserver.disconnect();
      plot.destroy();
    };
  }, []);

  useLayoutEffect(() => plot?.setData([trace.timesS, trace.anglesDeg]), [plot, trace]);

  return (
    <div class="angle-chart" role="img" aria-label={label} ref={container}>
      {plot && createPortal(children, plot.over)}
    </div>
  );
}

interface BandsProps<S> {
  kind: "phase" | "cycle" | "halt" | "gap" | "tremor" | "activity" | "turn" | "step";
  spans: readonly S[];
  /** The time span of the chart's x axis. */
  visibleSpan: Span;
  label: (span: S, index: number) => string | number;
}

/** Labelled bands that mark spans of time. Render them as children of an {@link AngleChart}. */
export function Bands<S extends Span>({ kind, spans, visibleSpan, label }: BandsProps<S>) {
  const percent = (timeS: number) =>
    (100 * (Math.min(timeS, visibleSpan.end_s) - visibleSpan.start_s)) /
    (visibleSpan.end_s - visibleSpan.start_s);
  return spans.map((span, index) => (
    <div
      key={index}
      class={`band ${kind}`}
      style={{ left: `${percent(span.start_s)}%`, right: `${100 - percent(span.end_s)}%` }}
    >
      <span>{label(span, index)}</span>
    </div>
  ));
}

function plotOptions(range: {
  current: Trace["rangeDeg"];
}): Omit<uPlot.Options, "width" | "height"> {
  const axis = (unit: string): uPlot.Axis => ({
    font: `11px ${cssToken("--font")}`,
    stroke: () => cssToken("--text-muted"),
    grid: { stroke: () => cssToken("--line"), width: 1 },
    ticks: { show: false },
    values: (_, ticks) => ticks.map((tick) => `${tick}${unit}`),
  });
  return {
    padding: [8, 16, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: false },
      y: { range: (_, ...dataRange) => padRange(range.current ?? dataRange) },
    },
    axes: [
      { ...axis(" s"), size: 24, space: 70 },
      { ...axis("°"), size: 48, space: 24, incrs: [1, 2, 5, 15, 30, 45, 90, 180, 360, 720, 3600] },
    ],
    series: [{}, { stroke: () => cssToken("--accent"), width: 1.75, points: { show: false } }],
  };
}

function padRange([lowDeg, highDeg]: [
  number | null,
  number | null,
  ...unknown[],
]): uPlot.Range.MinMax {
  const [low, high] = [lowDeg ?? 0, highDeg ?? 0];
  const marginDeg = Math.max(0.1 * (high - low), (MIN_RANGE_DEG - (high - low)) / 2);
  return [low - marginDeg, high + marginDeg];
}
