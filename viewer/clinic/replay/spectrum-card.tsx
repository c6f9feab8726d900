import { max } from "d3-array";
import { scaleLinear } from "d3-scale";
import type { Spectrum } from "../../api/schema";
import { formatQuantity } from "../core/format";
import { Card } from "../core/page";

const [WIDTH, HEIGHT] = [300, 150];
const MARGIN = { top: 8, right: 10, bottom: 20, left: 34 };
/**
 * The y axis reaches at least this value, so that the noise of a still hand does not look like a
 * tremor.
 */
const MIN_AXIS_MAX = 2;

/**
 * A card with a recording's frequency spectrum, and a line at the tremor's peak if there is one.
 */
export function SpectrumCard({ spectrum, peakHz }: { spectrum: Spectrum; peakHz?: number | null }) {
  const { step_hz, unit, values } = spectrum;
  const x = scaleLinear([0, (values.length - 1) * step_hz], [MARGIN.left, WIDTH - MARGIN.right]);
  const axisMax = Math.max(MIN_AXIS_MAX, max(values) ?? 0);
  const y = scaleLinear([0, axisMax], [HEIGHT - MARGIN.bottom, MARGIN.top]).nice(3);
  const finding = peakHz ? `Tremor at ${formatQuantity(peakHz, "Hz")}` : "No clear tremor peak";
  return (
    <Card title="Spectrum">
      <svg class="spectrum" viewBox={`0 0 ${WIDTH} ${HEIGHT}`} role="img" aria-label={finding}>
        {y.ticks(3).map((value) => (
          <g key={value}>
            <line x1={MARGIN.left} x2={WIDTH - MARGIN.right} y1={y(value)} y2={y(value)} />
            <text x={MARGIN.left - 5} y={y(value) + 4} text-anchor="end">
              {value}
            </text>
          </g>
        ))}
        {[0, 3, 6, 9, 12].map((hz) => (
          <text key={hz} x={x(hz)} y={HEIGHT - 5} text-anchor="middle">
            {hz} Hz
          </text>
        ))}
        {peakHz && <line class="peak" x1={x(peakHz)} x2={x(peakHz)} y1={y(0)} y2={MARGIN.top} />}
        <polyline
          points={values.map((value, bin) => `${x(bin * step_hz)},${y(value)}`).join(" ")}
        />
      </svg>
      <p class="note">
        {finding}. Values are in {unit}. Activity below 3 Hz is other movement, and not tremor.
      </p>
    </Card>
  );
}
