import type { DiaryAnswer, TaskDone, WearDay } from "../../api/schema";
import { Glyph, Mark, type Shape } from "../course/marks";
import type { Scales } from "../course/plot";
import { isWorking } from "../course/series";
import { useTitle } from "../recordings/labels";
import { links } from "../routes";
import { answersOf } from "../words";
import { formatTime, secondsOf } from "./clock";

const TASK_PX = 9;
const KEY: [Shape, string][] = [
  ["working", "Said: medication on"],
  ["not-working", "Said: off"],
  ["bad-moment", "Bad moment"],
  ["unsaid", "Task"],
  ["rating", "Motor total"],
];

export function timesOfDiary({ doses_s, answers, tasks, totals }: WearDay): number[] {
  const said = [...answers, ...tasks].map(({ at_s }) => at_s);
  return [...doses_s, ...said, ...totals.map(({ at }) => secondsOf(at))];
}

/** What the patient said and did, and what a clinician found, above a chart. */
export function Diary({ code, wear, scales }: { code: string; wear: WearDay; scales: Scales }) {
  const { x, laneY } = scales;
  let freeX = 0;
  const tasks = wear.tasks.map((task) => {
    // A visit's tasks are a minute apart, and would hide each other.
    const at = Math.max(x(task.at_s), freeX);
    freeX = at + TASK_PX;
    return <Task key={task.recording} task={task} x={at} y={laneY + 4} />;
  });
  return (
    <>
      {wear.answers.map((answer) => (
        <Answer key={answer.at_s} code={code} answer={answer} x={x(answer.at_s)} y={laneY - 9} />
      ))}
      {tasks}
      {wear.totals.map(({ id, at, total, state }) => (
        <Mark
          key={id}
          x={x(secondsOf(at))}
          y={laneY}
          link={links.wear(code, { day: wear.day, at: `${secondsOf(at)}` })}
          title={`${formatTime(secondsOf(at))} · Motor total ${total} ${state?.toUpperCase() ?? ""}`}
        >
          <Glyph shape="rating" />
        </Mark>
      ))}
    </>
  );
}

function Answer({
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
  const title = [formatTime(at_s), answersOf(answer), bad_moment && "Bad moment"];
  return (
    <Mark {...at} link={links.visits(code)} title={title.filter(Boolean).join(" · ")}>
      {bad_moment && <Glyph shape="bad-moment" />}
      {isWorking(answer) && <Glyph shape="working" />}
      {medication === "off" && <Glyph shape="not-working" />}
    </Mark>
  );
}

function Task({ task, ...at }: { task: TaskDone; x: number; y: number }) {
  const title = `${formatTime(task.at_s)} · ${useTitle(task)}`;
  return (
    <Mark
      {...at}
      link={links.replay(task.recording)}
      title={`${title} · Machine’s score ${task.score ?? "none"}`}
    >
      <Glyph shape="unsaid" />
    </Mark>
  );
}

export function DiaryKey() {
  const areas = { asleep: "Asleep or immobile", unworn: "Not worn" };
  return (
    <ul class="legend row note" aria-label="Key">
      <li>
        <svg viewBox="-9 -9 18 18" aria-hidden="true">
          <path class="dose" d="M0-9V9" />
        </svg>
        Dose
      </li>
      {KEY.map(([shape, meaning]) => (
        <li key={shape}>
          <svg viewBox="-9 -9 18 18" aria-hidden="true">
            <Glyph shape={shape} />
          </svg>
          {meaning}
        </li>
      ))}
      {Object.entries(areas).map(([look, meaning]) => (
        <li key={look}>
          <svg viewBox="0 0 18 18" aria-hidden="true">
            <rect class={look} width="18" height="18" />
          </svg>
          {meaning}
        </li>
      ))}
    </ul>
  );
}
