import type { PhoneUse } from "../../api/schema";
import { packReadings } from "./batch";
import { onReading, type Reading } from "./motion";
import { PostureRule } from "./posture-rule.ts";
import type { Source } from "./recorder";
import { StopRule } from "./stop-rule";

const SENSOR_TIMEOUT_MS = 4000;

/** Return the motion sensors as the source of one recording, which stops as `task` says. */
export function motionSource(task: PhoneUse): Source<Reading> {
  const rule = task.final_posture ? new PostureRule(task) : new StopRule(task);
  return {
    listen(onSample, end, signal) {
      let stallTimer = setTimeout(end, SENSOR_TIMEOUT_MS, "gaps");
      onReading((reading) => {
        clearTimeout(stallTimer);
        stallTimer = setTimeout(end, SENSOR_TIMEOUT_MS, "gaps");
        onSample(reading);
      }, signal);
    },
    pack: packReadings,
    stopReasonAfter: (reading) => rule.stopReasonAfter(reading),
  };
}
