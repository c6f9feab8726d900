import type { DeviceFindings } from "../../api/schema";
import { text } from "../core/text";
import { checkText } from "./text";

/**
 * Return the title and the advice for each problem that a check found, with those first that stop
 * the phone from recording. Items that could not be tested without sensors get none of their own.
 */
export function remediesFor(findings: DeviceFindings): string[][] {
  const { problems } = text.value;
  const { remedies } = checkText.value;
  const { permission, gyroscope, storage, signs, axes, rate, sound, wake_lock, socket } = findings;
  const candidates: [applies: boolean, remedy: string[]][] = [
    [permission === "failed", problems.refused],
    [gyroscope === "failed", problems["no-gyroscope"]],
    [storage === "failed", problems.storage],
    [signs === "failed", remedies.signs],
    [axes === "failed", remedies.axes],
    [rate === "failed" || rate === "limited", remedies.rate],
    [gyroscope === "passed" && axes === "not-tested", remedies.poses],
    [sound !== "passed", remedies.sound],
    [wake_lock !== "passed", problems["screen-may-lock"]],
    [socket !== "passed", remedies.socket],
  ];
  return candidates.filter(([applies]) => applies).map(([, remedy]) => remedy);
}
