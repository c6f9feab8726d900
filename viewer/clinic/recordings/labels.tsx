import {
  Archive,
  Check,
  CircleAlert,
  CircleDashed,
  Flag,
  FlaskConical,
  Hourglass,
  Radio,
} from "lucide-preact";
import type { Limb, RatingSummary, RecordingState, RecordingSummary, Side } from "../../api/schema";
import { Badge } from "../../ui/feedback";
import { capitalise } from "../format";
import { useTask } from "../queries";
import { links } from "../routes";
import { CLINIC, may } from "../session/roles";
import "./recordings.css";

export const STATES = {
  receiving: { name: "Live", tone: "good", icon: Radio },
  queued: { name: "Queued", tone: "info", icon: Hourglass },
  analysed: { name: "Analysed", tone: "neutral", icon: Check },
  failed: { name: "Failed", tone: "danger", icon: CircleAlert },
  kept: { name: "Daily wear", tone: "neutral", icon: Archive },
} as const satisfies Record<RecordingState, unknown>;

const INCOMPLETE = { name: "Incomplete", tone: "caution", icon: CircleDashed } as const;

const ARRIVING = { ...STATES.receiving, name: "Arriving" } as const;

/** An app's pushes come late and out of order, so there is nothing to watch. */
export function isWatchable({ state, source }: RecordingSummary): boolean {
  return state === "receiving" && source === "stream" && may(CLINIC);
}

export function linkTo(recording: RecordingSummary): string {
  const { id } = recording;
  return isWatchable(recording) ? links.live(id) : links.replay(id);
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

export function BadMomentBadge() {
  return (
    <Badge tone="danger" icon={Flag}>
      Bad moment
    </Badge>
  );
}

export function RatingMark({ rating: { rater, score } }: { rating: RatingSummary }) {
  return (
    <span class="rating-mark figures" title={`Rated by ${rater}`}>
      {score ?? "Cannot rate"}
    </span>
  );
}

export function RatingMarks({ ratings }: { ratings: readonly RatingSummary[] }) {
  return ratings.map((rating) => <RatingMark key={rating.rater} rating={rating} />);
}

interface TaskAndSide {
  task: string;
  side?: Side | null;
  limb?: Limb;
}

/** As in "Hand turning, left". */
export function useTitle({ task, side, limb }: TaskAndSide): string {
  const title = useTaskTitle(task);
  const isOfArm = useTask(task)?.placements[0] === "forearm";
  const where = [side, isOfArm && limb === "leg" && limb].filter(Boolean).join(" ");
  return where ? `${title}, ${where}` : title;
}

export function Titled(what: TaskAndSide) {
  return useTitle(what);
}
