import {
  Archive,
  Check,
  CircleAlert,
  CircleDashed,
  Flag,
  FlaskConical,
  History,
  Hourglass,
  Radio,
} from "lucide-preact";
import type {
  Limb,
  Modality,
  RatingSummary,
  RecordingState,
  RecordingSummary,
  Side,
} from "../../api/schema";
import { Badge } from "../../ui/feedback";
import { capitalise } from "../core/format";
import { useIsOutdated, useTask } from "../core/queries";
import { links } from "../core/routes";
import { CLINICAL_ROLES, hasRole } from "../session/roles";
import "./recordings.css";

/** The text, tone and icon of each recording state. */
export const STATE_BADGES = {
  receiving: { name: "Live", tone: "good", icon: Radio },
  queued: { name: "Queued", tone: "info", icon: Hourglass },
  analysed: { name: "Analysed", tone: "neutral", icon: Check },
  failed: { name: "Failed", tone: "danger", icon: CircleAlert },
  kept: { name: "Daily wear", tone: "neutral", icon: Archive },
} as const satisfies Record<RecordingState, unknown>;

const INCOMPLETE = { name: "Incomplete", tone: "caution", icon: CircleDashed } as const;

const ARRIVING = { ...STATE_BADGES.receiving, name: "Arriving" } as const;

/**
 * Return whether the user can watch a recording live. Only streams qualify, because HTTP pushes
 * from an app arrive late and out of order.
 */
export function isWatchable({ state, source }: RecordingSummary): boolean {
  return state === "receiving" && source === "stream" && hasRole(CLINICAL_ROLES);
}

/** Return the link to a recording's live view if it can be watched, and to its replay otherwise. */
export function recordingLink(recording: RecordingSummary): string {
  const { id } = recording;
  return isWatchable(recording) ? links.live(id) : links.replay(id);
}

/** A badge with a recording's state. */
export function StateBadge({ recording }: { recording: RecordingSummary }) {
  const { state, complete } = recording;
  const isIncomplete = state === "analysed" && !complete;
  const isArriving = state === "receiving" && !isWatchable(recording);
  const { name, tone, icon } = isIncomplete
    ? INCOMPLETE
    : isArriving
      ? ARRIVING
      : STATE_BADGES[state];
  return (
    <Badge tone={tone} icon={icon}>
      {name}
    </Badge>
  );
}

/** The badge beside a score from an older method version. Renders nothing for a current score. */
export function OutdatedBadge({ methodVersion }: { methodVersion: string | null }) {
  return (
    useIsOutdated()(methodVersion) && (
      <Badge tone="caution" icon={History}>
        Older method {methodVersion}
      </Badge>
    )
  );
}

/** The badge that marks simulated data. */
export function SimulatedBadge() {
  return <Badge icon={FlaskConical}>Simulated</Badge>;
}

/** Return a task's title from the catalogue, or one derived from its name if it has no entry. */
export function useTaskTitle(name: string): string {
  return useTask(name)?.title ?? capitalise(name.replace("-", " "));
}

/** The badge for a visit that the patient flagged as a bad moment. */
export function BadMomentBadge() {
  return (
    <Badge tone="danger" icon={Flag}>
      Bad moment
    </Badge>
  );
}

/** A person's rating, with the rater's name as its tooltip. */
export function RatingLabel({ rating: { rater, score } }: { rating: RatingSummary }) {
  return (
    <span class="rating-mark tabular-nums" title={`Rated by ${rater}`}>
      {score ?? "Cannot rate"}
    </span>
  );
}

/** One {@link RatingLabel} for each rating. */
export function RatingLabels({ ratings }: { ratings: readonly RatingSummary[] }) {
  return ratings.map((rating) => <RatingLabel key={rating.rater} rating={rating} />);
}

interface TaskAndSide {
  task: string;
  side?: Side | null;
  limb?: Limb;
  modality?: Modality;
}

/**
 * Return a task's title with the side, as in "Hand turning, left". "leg" is added if an arm's task
 * was recorded at the leg, and "(camera)" if a camera recorded it. A standing task has no side.
 */
export function useTitleWithSide({ task, side, limb, modality }: TaskAndSide): string {
  const title = useTaskTitle(task);
  const { placements, standing } = useTask(task) ?? {};
  const isArmTask = placements?.[0] === "forearm";
  const sideAndLimb = [!standing && side, isArmTask && limb === "leg" && limb]
    .filter(Boolean)
    .join(" ");
  const suffix = modality === "camera" ? " (camera)" : "";
  return (sideAndLimb ? `${title}, ${sideAndLimb}` : title) + suffix;
}

/** The text of {@link useTitleWithSide} as a component, for use in loops. */
export function TaskTitle(props: TaskAndSide) {
  return useTitleWithSide(props);
}
