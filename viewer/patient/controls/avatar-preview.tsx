import { signal } from "@preact/signals";
import { useEffect, useMemo } from "preact/hooks";
import type { PackedAnimation } from "../../api/schema";
import type { StrapSite } from "../../avatar";
import { isLegRecording, type Pose, poseAt, unpackClip } from "../../motion/clip";
import { startTicker } from "../../motion/ticker";
import { useStage } from "../../motion/use-stage";

interface Props {
  /**
   * Fetches the animation. It must keep its identity between renders, or the animation restarts.
   */
  load: () => Promise<PackedAnimation | undefined>;
  label: string;
  /** Show a still close-up of the hand with the phone instead of the movement. */
  grip?: boolean;
  /** Show a close-up of the moving hand, without a phone. */
  emptyHand?: boolean;
  /** Show a sensor strapped to this part of the moving limb, without a phone. */
  strap?: StrapSite;
}

/**
 * The avatar, looping an animation. If it cannot be shown, its space stays empty.
 */
export function AvatarPreview({ load, label, grip, emptyHand, strap }: Props) {
  const pose = useMemo(() => signal<Pose>(), []);
  const { container, stage } = useStage(pose);

  useEffect(() => {
    if (!stage) return;
    let mounted = true;
    let stop: (() => void) | undefined;
    void load().then((packed) => {
      if (!packed || !mounted) return;
      const clip = unpackClip(packed);
      const { layout, angleDeg, frameRateHz, rootM } = clip;
      const show = (timeS: number) => {
        pose.value = poseAt(clip, timeS);
      };
      stage.setSide(layout.side);
      stage.setPhone(!emptyHand && !strap && !rootM);
      stage.setStrap(strap);
      if (grip) stage.showGrip();
      else {
        show(0);
        if (rootM) stage.setView("body");
        else if (emptyHand) stage.setView("hand");
        else if (strap === "foot") stage.setView("lower-body");
        else stage.setView(isLegRecording(layout.measured) ? "body" : "upper-body");
        const durationS = angleDeg.length / frameRateHz;
        stop = startTicker((elapsedS) => show(((pose.value?.timeS ?? 0) + elapsedS) % durationS));
      }
      container.current?.setAttribute("data-ready", "");
    });
    return () => {
      mounted = false;
      stop?.();
    };
  }, [stage, load, grip, emptyHand, strap, pose, container]);

  return (
    <div class="avatar-preview" role="img" aria-label={label}>
      <div ref={container} aria-hidden="true" />
    </div>
  );
}
