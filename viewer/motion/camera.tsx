import { type Signal, useSignal } from "@preact/signals";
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
export type Camera = Signal<{ view: View; angle: CameraAngle }>;

/** Create the camera state, starting with the view that best shows the given sensor placements. */
export function useCamera(placements: readonly Placement[]): Camera {
  const showsFingers = placements.includes("index") || placements.includes("camera");
  const armView = showsFingers ? "hand" : "upper-body";
  const defaultView = placements.includes("shin") ? "body" : armView;
  return useSignal({ view: isLegRecording(placements) ? "legs" : defaultView, angle: "oblique" });
}

interface Props {
  camera: Camera;
  placements: readonly Placement[];
}

/** Buttons that select the view and the camera angle. The keys V and C cycle through them. */
export function CameraBar({ camera, placements }: Props) {
  const views: readonly (readonly [View, string])[] = isLegRecording(placements)
    ? LEG_VIEWS
    : ARM_VIEWS;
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
      <SegmentedControl
        label="Camera"
        options={ANGLES}
        value={angle}
        onChange={(angle) => update({ angle })}
      />
    </div>
  );
}

function nextOption<Value>(options: readonly (readonly [Value, string])[], value: Value): Value {
  const index = options.findIndex(([option]) => option === value);
  return options[(index + 1) % options.length]?.[0] ?? value;
}
