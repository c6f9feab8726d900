import type { ReadonlySignal } from "@preact/signals";
import { extent } from "d3-array";
import { useMemo, useState } from "preact/hooks";
import type { Footprint } from "../api/schema";
import { SegmentedControl } from "../ui/controls";
import type { Clip } from "./clip";
import "./footprints.css";

const MARGIN_M = 0.45;
const MIN_WIDTH_M = 3;
/** The part of a long walk that a close-up shows. */
const CLOSE_UP_M = { width: 8, height: 3.5 };
const ZOOMS = [
  [false, "Whole path"],
  [true, "Close-up"],
] as const;
const LENGTH_NOTES = {
  none: "",
  some: "Some steps’ lengths are assumed.",
  all: "The steps’ lengths are assumed, or rest on an assumed body size.",
};
const PATH_STEP_FRAMES = 6;
/** The outline of a left foot in metres, with the ankle at the origin and the toes along +x. */
const LEFT_SOLE =
  "M-.06 0C-.06-.04 0-.035.05-.042S.17-.06.19-.005S.17.048.11.04S.05.02 0 .03S-.06.025-.06 0Z";

interface Props {
  clip: Clip;
  /** The positions of the pelvis, as a flat array of frames × 3. */
  pathM: Float32Array;
  timeS: ReadonlySignal<number>;
}

/**
 * A plan of the floor, with the footprints, the path of the pelvis and a scale. The avatar's first
 * heading, +z, points to the right, and its left, +x, points up.
 */
export function FootprintPlan({ clip, pathM, timeS }: Props) {
  const { footprints, frameRateHz, assumedStepLengths = "none" } = clip;
  const { points, whole } = useMemo(() => layOut(pathM, footprints), [pathM, footprints]);
  const [isCloseUp, setCloseUp] = useState(false);
  const nowS = timeS.value;
  const [x, y] = planPoint(pathM, Math.min(Math.round(nowS * frameRateHz), pathM.length / 3 - 1));
  const { width, height } = CLOSE_UP_M;
  const box = isCloseUp ? { x: x - width / 2, y: y - height / 2, width, height } : whole;
  const unit = Math.max(box.width / 60, box.height / 26);
  const scaleM = box.width > 15 ? 5 : 1;
  const count = (side: string) => footprints.filter((print) => print.side === side).length;
  return (
    <figure class="footprint-plan">
      <svg
        role="img"
        aria-label={`Footprints from above: ${count("left")} left and ${count("right")} right.`}
        viewBox={`${box.x} ${box.y} ${box.width} ${box.height + 2 * unit}`}
      >
        <polyline class="path" points={points} />
        {footprints.map((print) => (
          <path
            key={`${print.side}${print.start_s}`}
            class={`sole ${print.side}`}
            data-ahead={print.start_s > nowS}
            d={LEFT_SOLE}
            transform={placeSole(print)}
          />
        ))}
        <circle class="pelvis" cx={x} cy={y} r={0.35 * unit} />
        <g transform={`translate(${box.x + unit} ${box.y + box.height + unit})`}>
          <path class="scale" d={`M0 ${-unit / 2}V0H${scaleM}V${-unit / 2}`} />
          {/* Browsers enlarge very small fonts, so the text is scaled instead. */}
          <text transform={`translate(${scaleM + unit / 2}) scale(${unit / 16})`}>{scaleM} m</text>
        </g>
      </svg>
      {(whole.width > width || whole.height > height) && (
        <SegmentedControl label="Zoom" options={ZOOMS} value={isCloseUp} onChange={setCloseUp} />
      )}
      <figcaption class="note">
        Left foot: filled. Right foot: outlined. Dashed line and dot: the pelvis. Positions are
        reconstructed, and drift. <strong>{LENGTH_NOTES[assumedStepLengths]}</strong>
      </figcaption>
    </figure>
  );
}

function planPoint(pathM: Float32Array, frame: number): [x: number, y: number] {
  return [pathM[3 * frame + 2] ?? 0, -(pathM[3 * frame] ?? 0)];
}

function placeSole({ x_m, z_m, heading_deg, side }: Footprint): string {
  return `translate(${z_m} ${-x_m}) rotate(${-heading_deg}) scale(1 ${side === "left" ? 1 : -1})`;
}

/** Return the path as SVG points, and a box around it and the footprints, in metres. */
function layOut(pathM: Float32Array, footprints: readonly Footprint[]) {
  const length = Math.ceil(pathM.length / 3 / PATH_STEP_FRAMES);
  const path = Array.from({ length }, (_, index) => planPoint(pathM, index * PATH_STEP_FRAMES));
  const all = [...path, ...footprints.map(({ x_m, z_m }) => [z_m, -x_m] as const)];
  const [left = 0, right = 0] = extent(all, ([x]) => x);
  const [top = 0, bottom = 0] = extent(all, ([, y]) => y);
  const width = Math.max(right - left + 2 * MARGIN_M, MIN_WIDTH_M);
  const height = bottom - top + 2 * MARGIN_M;
  return {
    points: path.join(" "),
    whole: { x: (left + right - width) / 2, y: top - MARGIN_M, width, height },
  };
}
