import type { PhoneUse } from "../../api/schema";
import { packReadings } from "../sensing/batch";
import type { Reading } from "../sensing/motion";
import { motionSource } from "../sensing/motion-source";
import type { Source } from "../sensing/recorder";
import { StopRule } from "../sensing/stop-rule";
import type { SensorLink } from "./link";

/** This leaves time to notice a silent link, and for several attempts to reconnect. */
const LEAD_TIMEOUT_MS = 15_000;

/**
 * Return body-worn sensors as the source of one recording. A sensor that drops out leaves a gap in
 * its samples. Only the lead sensor can end the recording, by the stop rule or by staying away.
 *
 * @param use - The task's `worn` entry, which says when to stop.
 * @param links - The sensors in the order of the recording's placements, the lead sensor first.
 */
export function wornSource(use: PhoneUse, links: readonly SensorLink[]): Source<Reading> {
  const rule = new StopRule(use);
  return {
    listen(onSample, end, signal) {
      let leadTimer = setTimeout(end, LEAD_TIMEOUT_MS, "gaps");
      links[0]?.onReading(() => {
        clearTimeout(leadTimer);
        leadTimer = setTimeout(end, LEAD_TIMEOUT_MS, "gaps");
      }, signal);
      for (const [sensor, link] of links.entries()) {
        link.onReading((reading) => onSample({ ...reading, sensor }), signal);
      }
    },
    pack: packReadings,
    stopReasonAfter: (reading) =>
      reading.sensor === 0 ? rule.stopReasonAfter(reading) : undefined,
  };
}

/**
 * Return the phone as the lead sensor of one recording, with body-worn sensors beside it. All are
 * timed by the clock of the page's events.
 *
 * @param use - The task's `phone` entry, which says when to stop.
 * @param links - The sensors in the order of the recording's placements, after the phone.
 */
export function accompaniedSource(use: PhoneUse, links: readonly SensorLink[]): Source<Reading> {
  const phone = motionSource(use);
  return {
    listen(onSample, end, signal) {
      phone.listen(onSample, end, signal);
      for (const [index, link] of links.entries()) {
        link.onReading((reading) => onSample({ ...reading, sensor: index + 1 }), signal);
      }
    },
    pack: packReadings,
    stopReasonAfter: (reading) => (reading.sensor ? undefined : phone.stopReasonAfter(reading)),
  };
}
