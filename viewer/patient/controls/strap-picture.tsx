import { signal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import type { Side, StrapSite } from "../../avatar";
import type { Pose } from "../../motion/clip";
import { useStage } from "../../motion/use-stage";

const REST_POSE = signal<Pose>();

interface Props {
  side: Side;
  site: StrapSite;
  label: string;
}

/** The avatar at rest, with a sensor strapped to a highlighted part of a limb. */
export function StrapPicture({ side, site, label }: Props) {
  const { container, stage } = useStage(REST_POSE);

  useEffect(() => {
    if (!stage) return;
    stage.setSide(side);
    stage.setStrap(site);
    stage.setMeasured([site]);
    stage.setView(["thigh", "shin", "foot"].includes(site) ? "lower-body" : "torso");
    container.current?.setAttribute("data-ready", "");
  }, [stage, side, site, container]);

  return (
    <div class="avatar-preview" role="img" aria-label={label}>
      <div ref={container} aria-hidden="true" />
    </div>
  );
}
