import { type Signal, signal } from "@preact/signals";
import { useMemo } from "preact/hooks";
import type { Placement } from "../api/schema";
import type { CameraAngle, View } from "../avatar";
import { SegmentedControl } from "../ui/controls";
import { useShortcuts } from "../ui/shortcuts";
import { isLegRecording } from "./clip";

const ARM_VIEWS = [
  ["upper-body", "Upper body"],
  ["body", "Whole body"],
  ["arm", "Arm only"],
  ["hand", "Hand"],
] as const;

const LEG_VIEWS = [
  ["legs", "Legs"],
  ["body", "Whole body"],
] as const;

const STANDING_VIEWS = [
  ["body", "Whole body"],
  ["legs", "Legs"],
  ["footprints", "Footprints"],
] as const;

type PlayerView = View | "footprints";

const ANGLES = [
  ["oblique", "Oblique"],
  ["front", "Front"],
  ["side", "Side"],
  ["above", "Above"],
] as const;

/**
 * The selected view and camera angle. Each selection stores a new object, so that selecting the
 * same option again undoes any orbiting.
 */
export type Camera = Signal<{ view: PlayerView; angle: CameraAngle }>;

/** The views that suit a recording, and the one to start with. */
export interface ViewChoice {
  options: readonly (readonly [PlayerView, string])[];
  initial: PlayerView;
}

/** Return the views of a seated task, starting with the one that best shows the placements. */
export function seatedViews(placements: readonly Placement[]): ViewChoice {
  if (isLegRecording(placements)) return { options: LEG_VIEWS, initial: "legs" };
  const showsFingers = placements.includes("index") || placements.includes("camera");
  const armView = showsFingers ? "hand" : "upper-body";
  return { options: ARM_VIEWS, initial: placements.includes("shin") ? "body" : armView };
}

/** Return the views of a standing task, with or without the plan of its footprints. */
export function standingViews(withFootprints: boolean): ViewChoice {
  const options = STANDING_VIEWS.filter(([view]) => withFootprints || view !== "footprints");
  return { options, initial: "body" };
}

/** Create the camera state. It starts over if the initial view changes. */
export function useCamera({ initial }: ViewChoice): Camera {
  return useMemo(() => signal({ view: initial, angle: "oblique" }), [initial]);
}

interface Props {
  camera: Camera;
  views: ViewChoice;
}

/** Buttons that select the view and the camera angle. The keys V and C cycle through them. */
export function CameraBar({ camera, views: { options: views } }: Props) {
  const { view, angle } = camera.value;
  function update(changes: Partial<Camera["value"]>) {
    camera.value = { ...camera.value, ...changes };
  }
  useShortcuts({
    v: () => update({ view: nextOption(views, camera.value.view) }),
    c: () => update({ angle: nextOption(ANGLES, camera.value.angle) }),
  });
  return (
    <div class="camera-bar row space-between">
      <SegmentedControl
        label="View"
        options={views}
        value={view}
        onChange={(view) => update({ view })}
      />
      {view !== "footprints" && (
        <SegmentedControl
          label="Camera"
          options={ANGLES}
          value={angle}
          onChange={(angle) => update({ angle })}
        />
      )}
    </div>
  );
}

function nextOption<Value>(options: readonly (readonly [Value, string])[], value: Value): Value {
  const index = options.findIndex(([option]) => option === value);
  return options[(index + 1) % options.length]?.[0] ?? value;
}
