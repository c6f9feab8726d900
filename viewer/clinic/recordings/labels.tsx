import { Check, CircleAlert, CircleDashed, FlaskConical, Hourglass, Radio } from "lucide-preact";
import type { RecordingState, RecordingSummary } from "../../api/schema";
import { Badge } from "../../ui/feedback";
import { useTask } from "../queries";

export const STATES = {
  receiving: { name: "Live", tone: "good", icon: Radio },
  queued: { name: "Queued", tone: "info", icon: Hourglass },
  analysed: { name: "Analysed", tone: "neutral", icon: Check },
  failed: { name: "Failed", tone: "danger", icon: CircleAlert },
} as const satisfies Record<RecordingState, unknown>;

const INCOMPLETE = { name: "Incomplete", tone: "caution", icon: CircleDashed } as const;

export function StateBadge({ recording: { state, complete } }: { recording: RecordingSummary }) {
  const { name, tone, icon } = state === "analysed" && !complete ? INCOMPLETE : STATES[state];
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
  return useTask(name)?.title ?? name;
}
