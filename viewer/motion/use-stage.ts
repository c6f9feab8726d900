import { effect, type ReadonlySignal } from "@preact/signals";
import { useEffect, useRef, useState } from "preact/hooks";
import type { AvatarStage } from "../avatar";
import { theme } from "../ui/theme";
import type { Pose } from "./clip";

/**
 * Create an avatar stage, and keep it in sync with the pose and the theme. three.js is loaded on
 * first use.
 *
 * @param pose - The pose to show. Passing a different signal rebuilds the stage.
 * @returns `container`, a ref for the element to draw in, and either `stage` or `error` once
 *   loading has ended.
 */
export function useStage(pose: ReadonlySignal<Pose | undefined>) {
  const container = useRef<HTMLDivElement>(null);
  const [state, setState] = useState<{ stage?: AvatarStage; error?: Error }>({});

  useEffect(() => {
    async function open(element: HTMLElement) {
      const { AvatarStage, samplePose, sampleRoot } = await import("../avatar").catch(() => {
        throw new Error("Its code did not load. Check the connection and reload the page.");
      });
      const stage = await AvatarStage.create(element);
      const stopTheme = effect(() => stage.setTheme(theme.value));
      const stopPose = effect(() => {
        if (!pose.value) return;
        const { layout, rotationsXyzw, timeS, root } = pose.value;
        stage.setPose(
          layout.joints,
          samplePose(rotationsXyzw, layout.joints.length, timeS),
          root && sampleRoot(root.pathM, root.timeS),
        );
      });
      setState({ stage });
      return () => {
        stopPose();
        stopTheme();
        stage.dispose();
      };
    }
    if (!container.current) return;
    const opening = open(container.current).catch((error: Error) => setState({ error }));
    return () => void opening.then((close) => close?.());
  }, [pose]);

  return { container, ...state };
}
