import {
  Archive,
  Check,
  CircleAlert,
  CircleDashed,
  FlaskConical,
  Hourglass,
  Radio,
} from "lucide-preact";
import type { RecordingState, RecordingSummary } from "../../api/schema";
import { Badge } from "../../ui/feedback";
import { capitalise } from "../format";
import { useTask } from "../queries";

export const STATES = {
  receiving: { name: "Live", tone: "good", icon: Radio },
  queued: { name: "Queued", tone: "info", icon: Hourglass },
  analysed: { name: "Analysed", tone: "neutral", icon: Check },
  failed: { name: "Failed", tone: "danger", icon: CircleAlert },
  kept: { name: "Kept", tone: "neutral", icon: Archive },
} as const satisfies Record<RecordingState, unknown>;

const INCOMPLETE = { name: "Incomplete", tone: "caution", icon: CircleDashed } as const;

const ARRIVING = { ...STATES.receiving, name: "Arriving" } as const;

/** An app's pushes come late and out of order, so there is nothing to watch. */
export function isWatchable({ state, source }: RecordingSummary): boolean {
  return state === "receiving" && source === "stream";
}

export function StateBadge({ recording }: { recording: RecordingSummary }) {
  const { state, complete } = recording;
  const cutShort = state === "analysed" && !complete;
  const pushing = state === "receiving" && !isWatchable(recording);
  const { name, tone, icon } = cutShort ? INCOMPLETE : pushing ? ARRIVING : STATES[state];
  return (
    <Badge tone={tone} icon={icon}>
      {name}
    </Badge>
  );
}

export function SimulatedBadge() {
  return <Badge icon={FlaskConical}>Simulated</Badge>;
}

export function useTaskTitle(name: string): string {
  return useTask(name)?.title ?? capitalise(name.replace("-", " "));
}
