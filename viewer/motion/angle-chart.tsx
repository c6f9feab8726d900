import { type ComponentChildren, createPortal } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import type { Span } from "../api/schema";
import { theme, token } from "../ui/theme";
import "uplot/dist/uPlot.min.css";
import "./angle-chart.css";

/** Keeps a hand at rest from filling the chart with its noise. */
const MIN_RANGE_DEG = 4;

export interface Trace {
  /** Rising. The chart spans from the first to the last. */
  timesS: number[];
  /** The line breaks at a null. */
  anglesDeg: (number | null)[];
  /** To show instead of the angles' own. */
  rangeDeg?: [number, number];
}

interface Props {
  trace: Trace;
  label: string;
  /** Laid over the plotting area. */
  children: ComponentChildren;
}

export function AngleChart({ trace, label, children }: Props) {
  const container = useRef<HTMLDivElement>(null);
  const range = useRef(trace.rangeDeg);
  range.current = trace.rangeDeg;
  const [plot, setPlot] = useState<uPlot>();

  useEffect(() => {
    const element = container.current;
    if (!element) return;
    const size = () => ({ width: element.clientWidth, height: element.clientHeight });
    const plot = new uPlot({ ...size(), ...options(range) }, [[], []], element);
    const resizes = new ResizeObserver(() => plot.setSize(size()));
    resizes.observe(element);
    const stopTheme = theme.subscribe(() => plot.redraw(false, true));
    setPlot(plot);
    return () => {
      stopTheme();
      resizes.disconnect();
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
  kind: "phase" | "cycle" | "halt" | "gap" | "tremor";
  spans: readonly S[];
  /** What the chart shows. */
  within: Span;
  label: (span: S, index: number) => string | number;
}

/** Marks spans of time on an `AngleChart`. */
export function Bands<S extends Span>({ kind, spans, within, label }: BandsProps<S>) {
  const percent = (timeS: number) =>
    (100 * (Math.min(timeS, within.end_s) - within.start_s)) / (within.end_s - within.start_s);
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

function options(range: { current: Trace["rangeDeg"] }): Omit<uPlot.Options, "width" | "height"> {
  const axis = (unit: string): uPlot.Axis => ({
    font: `11px ${token("--font")}`,
    stroke: () => token("--text-muted"),
    grid: { stroke: () => token("--line"), width: 1 },
    ticks: { show: false },
    values: (_, ticks) => ticks.map((tick) => `${tick}${unit}`),
  });
  return {
    padding: [8, 16, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false }, y: { range: (_, ...own) => pad(range.current ?? own) } },
    axes: [
      { ...axis(" s"), size: 24, space: 70 },
      { ...axis("°"), size: 48, space: 24, incrs: [1, 2, 5, 15, 30, 45, 90, 180, 360, 720, 3600] },
    ],
    series: [{}, { stroke: () => token("--accent"), width: 1.75, points: { show: false } }],
  };
}

function pad([lowDeg, highDeg]: [number | null, number | null, ...unknown[]]): uPlot.Range.MinMax {
  const [low, high] = [lowDeg ?? 0, highDeg ?? 0];
  const marginDeg = Math.max(0.1 * (high - low), (MIN_RANGE_DEG - (high - low)) / 2);
  return [low - marginDeg, high + marginDeg];
}
