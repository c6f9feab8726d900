import { scaleLinear } from "d3-scale";
import type { ComponentChildren, TargetedKeyboardEvent } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { formatQuantity } from "../core/format";

const MARGIN = { top: 26, right: 10, bottom: 22, left: 36 };
const INSET_PX = 8;

/** Maps data values to pixel coordinates in a plot. */
export interface Scales {
  x: (value: number) => number;
  y: (value: number) => number;
  /** The y coordinate of the row above the plotting area, for marks that have no value. */
  markerRowY: number;
  bottomY: number;
}

interface Props {
  label: string;
  /** The extent of the y axis, in data units. */
  range: [number, number];
  /** The extent of the x axis, in data units. */
  domain: [number, number];
  ticks: (widthPx: number) => (readonly [at: number, text: string])[];
  children: (scales: Scales) => ComponentChildren;
}

/**
 * Responsive axes around the marks that `children` draws. It uses SVG, so that each mark is a real
 * link and prints sharply.
 */
export function Plot({ label, range, domain, ticks, children }: Props) {
  const container = useRef<HTMLDivElement>(null);
  const [[width, height], setSize] = useState([0, 0]);

  useLayoutEffect(() => {
    const element = container.current as HTMLDivElement;
    const resizeObserver = new ResizeObserver(() =>
      setSize([element.clientWidth, element.clientHeight]),
    );
    resizeObserver.observe(element);
    return () => resizeObserver.disconnect();
  }, []);
  // Only the first mark is a tab stop. The arrow keys move the focus to the others.
  useLayoutEffect(() => container.current?.querySelector("a")?.setAttribute("tabindex", "0"));

  const [right, bottomY] = [width - MARGIN.right, height - MARGIN.bottom];
  const x = scaleLinear(domain, [MARGIN.left + INSET_PX, right - INSET_PX]);
  const y = scaleLinear(range, [bottomY - INSET_PX, MARGIN.top]).nice(4);
  return (
    <div class="plot" ref={container}>
      {width > 0 && (
        // biome-ignore lint/a11y/useSemanticElements: a fieldset cannot contain SVG shapes
        <svg
          viewBox={`0 0 ${width} ${height}`}
          role="group"
          aria-label={label}
          onKeyDown={moveFocus}
        >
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
          {children({ x, y, markerRowY: MARGIN.top / 2 - 2, bottomY })}
        </svg>
      )}
    </div>
  );
}

function moveFocus(event: TargetedKeyboardEvent<SVGSVGElement>) {
  const marks = [...event.currentTarget.querySelectorAll<HTMLElement>("a")];
  const index = marks.indexOf(event.target as HTMLElement);
  const target = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: marks.length - 1 }[
    event.key
  ];
  if (target === undefined) return;
  event.preventDefault();
  marks[target]?.focus();
}
