import { scaleLinear } from "d3-scale";
import type { ComponentChildren, TargetedKeyboardEvent } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { formatQuantity } from "../format";

const MARGIN = { top: 26, right: 10, bottom: 22, left: 36 };
const INSET_PX = 8;

export interface Scales {
  x: (value: number) => number;
  y: (value: number) => number;
  /** Above the values, for what has none. */
  laneY: number;
  bottomY: number;
}

interface Props {
  label: string;
  range: [number, number];
  domain: [number, number];
  ticks: (widthPx: number) => (readonly [at: number, text: string])[];
  children: (scales: Scales) => ComponentChildren;
}

/** Axes around some marks. It is SVG, so that each mark is a real link and prints sharply. */
export function Plot({ label, range, domain, ticks, children }: Props) {
  const frame = useRef<HTMLDivElement>(null);
  const [[width, height], setSize] = useState([0, 0]);

  useLayoutEffect(() => {
    const element = frame.current as HTMLDivElement;
    const resizes = new ResizeObserver(() => setSize([element.clientWidth, element.clientHeight]));
    resizes.observe(element);
    return () => resizes.disconnect();
  }, []);
  // One stop for the Tab key; the arrow keys go on from there.
  useLayoutEffect(() => frame.current?.querySelector("a")?.setAttribute("tabindex", "0"));

  const [right, bottomY] = [width - MARGIN.right, height - MARGIN.bottom];
  const x = scaleLinear(domain, [MARGIN.left + INSET_PX, right - INSET_PX]);
  const y = scaleLinear(range, [bottomY - INSET_PX, MARGIN.top]).nice(4);
  return (
    <div class="plot" ref={frame}>
      {width > 0 && (
        // biome-ignore lint/a11y/useSemanticElements: a fieldset cannot hold shapes
        <svg viewBox={`0 0 ${width} ${height}`} role="group" aria-label={label} onKeyDown={walk}>
          {y.ticks(4).map((value) => (
            <g key={value} class="tick">
              <line x1={MARGIN.left} x2={right} y1={y(value)} y2={y(value)} />
              <text x={MARGIN.left - 6} y={y(value) + 4} text-anchor="end">
                {formatQuantity(value, "")}
              </text>
            </g>
          ))}
          {ticks(right - MARGIN.left).map(([at, text]) => (
            <text key={at} class="tick" x={x(at)} y={height - 8} text-anchor="middle">
              {text}
            </text>
          ))}
          {children({ x, y, laneY: MARGIN.top / 2 - 2, bottomY })}
        </svg>
      )}
    </div>
  );
}

function walk(event: TargetedKeyboardEvent<SVGSVGElement>) {
  const marks = [...event.currentTarget.querySelectorAll<HTMLElement>("a")];
  const place = marks.indexOf(event.target as HTMLElement);
  const target = { ArrowLeft: place - 1, ArrowRight: place + 1, Home: 0, End: marks.length - 1 }[
    event.key
  ];
  if (target === undefined) return;
  event.preventDefault();
  marks[target]?.focus();
}
