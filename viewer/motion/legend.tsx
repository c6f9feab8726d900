import type { Placement } from "../api/schema";
import type { Layout } from "./clip";
import { listPlacements } from "./labels";

const ALIGNED_BY = {
  magnetometer: "compass",
  movement: "their movement",
  both: "compass and their movement",
};

/** With more sensors than this, the legend counts them instead of naming them. */
const MAX_NAMED = 6;

interface Props {
  layout: Layout;
  sideKnown: boolean;
  /** Whether the avatar is on a floor with a grid. */
  showsGrid: boolean;
}

/** Says which parts of the avatar and of its movement are measured, and which are assumed. */
export function Legend({ layout, sideKnown, showsGrid }: Props) {
  const { alignedBy, measured, assumptions = [] } = layout;
  return (
    <div class="avatar-legend note">
      <ul class="avatar-key">
        <li class="measured">Measured: {describeMeasured(layout, sideKnown)}</li>
        <li class="assumed">Assumed: the rest</li>
        {showsGrid && <li>Floor grid: 0.5 m</li>}
        {alignedBy && <li>Sensors aligned by {ALIGNED_BY[alignedBy]}</li>}
        {measured.includes("camera") && (
          <li>From a camera. Jitter is smoothed. Tremor is not measured this way.</li>
        )}
      </ul>
      {assumptions.length > 0 && <p class="avatar-assumptions">{assumptions.join(" ")}</p>}
    </div>
  );
}

function describeMeasured({ measured, side }: Layout, sideKnown: boolean): string {
  if (measured.length > MAX_NAMED) return `${measured.length} segments`;
  const unsided = measured.filter(needsSide);
  const others = listPlacements(measured.filter((placement) => !needsSide(placement)));
  if (unsided.length === 0) return others || "nothing";
  const names = measured.includes("camera") ? "hand and fingers" : listPlacements(unsided);
  const withSide = sideKnown ? `${side} ${names}` : `${names} (side unknown)`;
  return others ? `${withSide}; ${others}` : withSide;
}

/** Return whether a placement is on a limb and does not itself say on which side. */
function needsSide(placement: Placement): boolean {
  return !/^(left|right|head|chest|lowerback|pelvis)/.test(placement);
}
