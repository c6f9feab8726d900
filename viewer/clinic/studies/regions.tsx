import { X } from "lucide-preact";
import type { TargetedPointerEvent } from "preact";
import { useState } from "preact/hooks";
import { IconButton, InputField } from "../../ui/controls";
import { capitalise } from "../core/format";

const EDGES = ["left", "top", "right", "bottom"] as const;
const MIN_SIZE_FRACTION = 0.02;
const DEFAULT_REGION = { left: 0.3, top: 0, right: 0.7, bottom: 0.35 };

/**
 * A rectangle to pixelate. Its edges are fractions of the picture's size, measured from the top
 * left corner.
 */
export type Region = Record<(typeof EDGES)[number], number>;
type Point = [x: number, y: number];

interface Props {
  regions: readonly Region[];
  onChange: (regions: Region[]) => void;
}

/** An overlay for the video that shows the regions. Each drag adds one. */
export function RegionMarker({ regions, onChange }: Props) {
  const [drag, setDrag] = useState<[Point, Point]>();

  function startDrag(event: TargetedPointerEvent<HTMLElement>) {
    event.currentTarget.setPointerCapture(event.pointerId);
    setDrag([pointOf(event), pointOf(event)]);
  }

  function endDrag(event: TargetedPointerEvent<HTMLElement>) {
    const region = drag && regionBetween(drag[0], pointOf(event));
    setDrag(undefined);
    if (
      region &&
      Math.min(region.right - region.left, region.bottom - region.top) >= MIN_SIZE_FRACTION
    ) {
      onChange([...regions, region]);
    }
  }

  return (
    <div
      class="region-marker"
      onPointerDown={startDrag}
      onPointerMove={(event) => drag && setDrag([drag[0], pointOf(event)])}
      onPointerUp={endDrag}
    >
      {(drag ? [...regions, regionBetween(...drag)] : regions).map(
        ({ left, top, right, bottom }, index) => (
          <div
            key={index}
            style={{
              inset: [top, 1 - right, 1 - bottom, left].map((x) => `${100 * x}%`).join(" "),
            }}
          />
        ),
      )}
    </div>
  );
}

/** Number fields that edit the same regions as {@link RegionMarker}, for keyboard users. */
export function RegionFields({ regions, onChange }: Props) {
  const replaceRegion = (index: number, ...replacements: Region[]) =>
    onChange(regions.flatMap((region, each) => (each === index ? replacements : region)));
  return (
    <fieldset class="choices stack tight">
      <legend>Regions to pixelate, in percent</legend>
      <p class="note">Drag a box over the face, large enough to cover it throughout the video.</p>
      {regions.map((region, index) => (
        <div key={index} class="field-with-button">
          <div class="side-by-side">
            {EDGES.map((edge) => (
              <InputField
                key={edge}
                label={capitalise(edge)}
                type="number"
                min={0}
                max={100}
                required
                value={Math.round(100 * region[edge])}
                onChange={({ currentTarget: { value } }) =>
                  replaceRegion(index, { ...region, [edge]: Number(value) / 100 })
                }
              />
            ))}
          </div>
          <IconButton icon={X} label="Remove the region" onClick={() => replaceRegion(index)} />
        </div>
      ))}
      <div class="row">
        <button
          type="button"
          class="button small"
          onClick={() => onChange([...regions, DEFAULT_REGION])}
        >
          Add a region
        </button>
      </div>
    </fieldset>
  );
}

function pointOf({ currentTarget, clientX, clientY }: TargetedPointerEvent<HTMLElement>): Point {
  const { left, top, width, height } = currentTarget.getBoundingClientRect();
  const clampFraction = (x: number) => Math.round(100 * Math.min(1, Math.max(0, x))) / 100;
  return [clampFraction((clientX - left) / width), clampFraction((clientY - top) / height)];
}

function regionBetween([x1, y1]: Point, [x2, y2]: Point): Region {
  return {
    left: Math.min(x1, x2),
    top: Math.min(y1, y2),
    right: Math.max(x1, x2),
    bottom: Math.max(y1, y2),
  };
}
