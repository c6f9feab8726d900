import { greatest, groups } from "d3-array";
import { useState } from "preact/hooks";
import { SegmentedControl } from "../../ui/controls";
import type { Instrument } from "./metrics";

const INSTRUMENTS = [
  ["gyroscope", "With a gyroscope"],
  ["accelerometer", "Without a gyroscope"],
] as const;

/**
 * Choose the one instrument whose wear a chart shows, because sizes from a gyroscope and from an
 * accelerometer do not share a scale.
 *
 * @param available - Everything that the chart could show.
 * @param preferred - The wear whose most common instrument is shown at first.
 * @returns The instrument, and a control that switches it, which is null if there is no choice.
 */
export function useInstrument(
  available: readonly { instrument: Instrument }[],
  preferred = available,
) {
  const [selected, select] = useState<Instrument>();
  const present = new Set(available.map(({ instrument }) => instrument));
  const candidates = preferred.length > 0 ? preferred : available;
  const usual = greatest(
    groups(candidates, ({ instrument }) => instrument),
    ([, members]) => members.length,
  )?.[0];
  const instrument = selected && present.has(selected) ? selected : (usual ?? "gyroscope");
  const control =
    present.size > 1 ? (
      <div class="row">
        <SegmentedControl
          label="Instrument"
          options={INSTRUMENTS}
          value={instrument}
          onChange={select}
        />
        <p class="note">These are measured differently, so they are shown separately.</p>
      </div>
    ) : null;
  return { instrument, control };
}
