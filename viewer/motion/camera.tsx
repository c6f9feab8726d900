import { type Signal, useSignal } from "@preact/signals";
import type { Placement } from "../api/schema";
import type { Angle, View } from "../avatar";
import { Segmented } from "../ui/controls";
import { useKeys } from "../ui/keys";
import { isOfLeg } from "./clip";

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

/** Each choice is a new object, so that choosing the same again undoes any orbiting. */
export type Camera = Signal<{ view: View; angle: Angle }>;

export function useCamera(placements: readonly Placement[]): Camera {
  const ofArm = placements.includes("index") ? "hand" : "upper-body";
  const usual = placements.includes("shin") ? "body" : ofArm;
  return useSignal({ view: isOfLeg(placements) ? "legs" : usual, angle: "oblique" });
}

interface Props {
  camera: Camera;
  placements: readonly Placement[];
}

export function CameraBar({ camera, placements }: Props) {
  const views: readonly (readonly [View, string])[] = isOfLeg(placements) ? LEG_VIEWS : ARM_VIEWS;
  const { view, angle } = camera.value;
  function choose(part: Partial<Camera["value"]>) {
    camera.value = { ...camera.value, ...part };
  }
  useKeys({
    v: () => choose({ view: following(views, camera.value.view) }),
    c: () => choose({ angle: following(ANGLES, camera.value.angle) }),
  });
  return (
    <div class="camera-bar row spread">
      <Segmented label="View" options={views} value={view} onChange={(view) => choose({ view })} />
      <Segmented
        label="Camera"
        options={ANGLES}
        value={angle}
        onChange={(angle) => choose({ angle })}
      />
    </div>
  );
}

function following<Value>(options: readonly (readonly [Value, string])[], value: Value): Value {
  const index = options.findIndex(([option]) => option === value);
  return options[(index + 1) % options.length]?.[0] ?? value;
}
