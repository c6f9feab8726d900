import { type ReadonlySignal, useComputed } from "@preact/signals";
import { MonitorX, Unplug, ZoomIn } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { Badge, Loading, Placeholder } from "../ui/feedback";
import type { Camera } from "./camera";
import type { Pose } from "./clip";
import { Legend } from "./legend";
import { useStage } from "./use-stage";
import "./avatar-view.css";

interface Props {
  pose: ReadonlySignal<Pose | undefined>;
  /**
   * True while samples are missing. The frozen pose is then labelled, so that it is not mistaken
   * for a halt.
   */
  missing: ReadonlySignal<boolean>;
  /**
   * If false, the legend says that the side is unknown, since the avatar's side may not be the
   * patient's.
   */
  sideKnown: boolean;
  camera: Camera;
  /** The factor by which tremor is magnified in `pose`. Above 1, a badge says so. */
  factor?: number;
  /** Shown in place of the avatar. */
  children?: ComponentChildren;
}

/**
 * The avatar in a given pose, with a legend of measured and assumed parts and its loading and error
 * states.
 */
export function AvatarView({ pose, missing, sideKnown, camera, factor = 1, children }: Props) {
  const { container, stage, error } = useStage(pose);
  const cameraSettings = camera.value;
  const layout = useComputed(() => pose.value?.layout).value;
  const isStanding = useComputed(() => pose.value?.root !== undefined).value;
  const isFromCamera = layout?.measured.includes("camera");

  useEffect(() => {
    if (cameraSettings.view === "footprints") return;
    stage?.setView(cameraSettings.view);
    stage?.setAngle(cameraSettings.angle);
  }, [stage, cameraSettings]);
  useEffect(() => {
    if (!layout) return;
    stage?.setSide(layout.side);
    stage?.setMeasured(layout.measured);
    if (camera.peek().view === "hand") stage?.resetCamera();
  }, [stage, layout, camera]);

  return (
    <div class="avatar-view">
      <div class="avatar" data-missing={missing.value}>
        <div class="avatar-stage" ref={container} aria-hidden={Boolean(children)} />
        {children}
        {error && !children && (
          <Placeholder icon={MonitorX} title="The avatar cannot be shown">
            {error.message}
          </Placeholder>
        )}
        {!error && !stage && !children && <Loading>Loading the avatar…</Loading>}
        {stage && (
          <div class="avatar-overlay row">
            {factor > 1 && (
              <Badge tone="caution" icon={ZoomIn}>
                Tremor magnified ×{factor}: not its true size
              </Badge>
            )}
            {missing.value && (
              <Badge tone="caution" icon={Unplug}>
                {isFromCamera ? "Hand not seen" : "No data"}: the pose is held
              </Badge>
            )}
          </div>
        )}
      </div>
      {layout && (stage || children) && (
        <Legend layout={layout} sideKnown={sideKnown} showsGrid={isStanding && !children} />
      )}
    </div>
  );
}
