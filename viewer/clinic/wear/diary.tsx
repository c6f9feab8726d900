import type { DiaryAnswer, TaskDone, WearDay } from "../../api/schema";
import { formatAnswers } from "../core/labels";
import { links } from "../core/routes";
import { Glyph, Mark, type Shape } from "../course/marks";
import type { Scales } from "../course/plot";
import { isMedicationOn } from "../course/series";
import { useTitleWithSide } from "../recordings/labels";
import { formatTime, secondsAfterMidnight } from "./time";

const TASK_SPACING_PX = 9;
const LEGEND_ITEMS: [Shape, string][] = [
  ["medication-on", "Reported: medication on"],
  ["medication-off", "Reported: off"],
  ["bad-moment", "Bad moment"],
  ["unreported", "Task"],
  ["rating", "Motor total"],
];

/**
 * Return the times of a day's doses, answers, tasks and motor totals, in seconds after midnight.
 */
export function diaryTimesS({ doses_s, answers, tasks, totals }: WearDay): number[] {
  const entryTimesS = [...answers, ...tasks].map(({ at_s }) => at_s);
  return [...doses_s, ...entryTimesS, ...totals.map(({ at }) => secondsAfterMidnight(at))];
}

/**
 * The marks above a day's chart: the patient's answers and tasks, and the motor totals from
 * clinicians.
 */
export function DiaryMarks({
  code,
  wear,
  scales,
}: {
  code: string;
  wear: WearDay;
  scales: Scales;
}) {
  const { x, markerRowY } = scales;
  let nextFreeX = 0;
  const tasks = wear.tasks.map((task) => {
    // The tasks of a visit are about a minute apart, so shift their marks to keep them from
    // overlapping.
    const at = Math.max(x(task.at_s), nextFreeX);
    nextFreeX = at + TASK_SPACING_PX;
    return <TaskMark key={task.recording} task={task} x={at} y={markerRowY + 4} />;
  });
  return (
    <>
      {wear.answers.map((answer) => (
        <AnswerMark
          key={answer.at_s}
          code={code}
          answer={answer}
          x={x(answer.at_s)}
          y={markerRowY - 9}
        />
      ))}
      {tasks}
      {wear.totals.map(({ id, at, total, state }) => (
        <Mark
          key={id}
          x={x(secondsAfterMidnight(at))}
          y={markerRowY}
          link={links.wear(code, { day: wear.day, at: `${secondsAfterMidnight(at)}` })}
          title={`${formatTime(secondsAfterMidnight(at))} · Motor total ${total} ${state?.toUpperCase() ?? ""}`}
        >
          <Glyph shape="rating" />
        </Mark>
      ))}
    </>
  );
}

function AnswerMark({
  code,
  answer,
  ...at
}: {
  code: string;
  answer: DiaryAnswer;
  x: number;
  y: number;
}) {
  const { at_s, medication, bad_moment } = answer;
  const title = [formatTime(at_s), formatAnswers(answer), bad_moment && "Bad moment"];
  return (
    <Mark {...at} link={links.visits(code)} title={title.filter(Boolean).join(" · ")}>
      {bad_moment && <Glyph shape="bad-moment" />}
      {isMedicationOn(answer) && <Glyph shape="medication-on" />}
      {medication === "off" && <Glyph shape="medication-off" />}
    </Mark>
  );
}

function TaskMark({ task, ...at }: { task: TaskDone; x: number; y: number }) {
  const title = `${formatTime(task.at_s)} · ${useTitleWithSide(task)}`;
  return (
    <Mark
      {...at}
      link={links.replay(task.recording)}
      title={`${title} · Machine’s score ${task.score ?? "none"} (method ${task.method_version})`}
    >
      <Glyph shape="unreported" />
    </Mark>
  );
}

/** The legend of the day's charts. */
export function DiaryLegend() {
  const areas = { asleep: "Asleep or immobile", "not-worn": "Not worn" };
  return (
    <ul class="legend row note" aria-label="Key">
      <li>
        <svg viewBox="-9 -9 18 18" aria-hidden="true">
          <path class="dose" d="M0-9V9" />
        </svg>
        Dose
      </li>
      {LEGEND_ITEMS.map(([shape, meaning]) => (
        <li key={shape}>
          <svg viewBox="-9 -9 18 18" aria-hidden="true">
            <Glyph shape={shape} />
          </svg>
          {meaning}
        </li>
      ))}
      {Object.entries(areas).map(([className, meaning]) => (
        <li key={className}>
          <svg viewBox="0 0 18 18" aria-hidden="true">
            <rect class={className} width="18" height="18" />
          </svg>
          {meaning}
        </li>
      ))}
    </ul>
  );
}
