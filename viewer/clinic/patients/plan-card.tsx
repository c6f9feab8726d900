import { useMutation, useQuery } from "@tanstack/preact-query";
import type { TargetedSubmitEvent } from "preact";
import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { PatientDetail, Plan, Step, Task } from "../../api/schema";
import { Checkbox, Field } from "../../ui/controls";
import { Callout } from "../../ui/feedback";
import { capitalise } from "../core/format";
import { ErrorMessage } from "../core/forms";
import { codeParams, tasksQuery } from "../core/queries";
import { PlanSensors } from "./plan-sensors";
import { PlanStanding } from "./plan-standing";

const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const SIDES = ["right", "left"] as const;

/** The form for a patient's plan: which tasks they do, with which sensors, and when. */
export function PlanCard({ patient: { code, plan: saved } }: { patient: PatientDetail }) {
  const [plan, setPlan] = useState(saved);
  const tasks =
    useQuery(tasksQuery).data?.filter((task) => task.phone || task.camera || task.worn) ?? [];
  const plannedTasks = tasks.filter(({ name }) => plan.steps.some(({ task }) => task === name));
  const lackingSensor = plan.sensors.length === 0 && plannedTasks.find(needsSensor);
  const saving = useMutation({
    mutationFn: (body: Plan) =>
      unwrap(api.PUT("/api/v1/patients/{code}/plan", { ...codeParams(code), body })),
  });

  function change(changes: Partial<Plan>) {
    setPlan({ ...plan, ...changes });
    saving.reset();
  }

  const isPlanned = (step: Step) => plan.steps.some((each) => isSameStep(each, step));

  /** Add or remove a step, keeping the steps in the catalogue's order. */
  function toggleStep(step: Step, checked: boolean) {
    const all = tasks.flatMap(({ name }) => SIDES.map((side) => ({ task: name, side })));
    change({ steps: all.filter((each) => (isSameStep(each, step) ? checked : isPlanned(each))) });
  }

  /** Add or remove a standing task. It has one step, whose side the form leaves as it is. */
  function toggleStanding(task: string, checked: boolean) {
    toggleStep(plan.steps.find((step) => step.task === task) ?? { task, side: "right" }, checked);
  }

  function toggleDay(day: number, checked: boolean) {
    const others = plan.weekdays.filter((each) => each !== day);
    change({ weekdays: checked ? [...others, day].sort() : others });
  }

  function submit(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    saving.mutate(plan);
  }

  return (
    <form class="card padded stack" aria-label="Plan" onSubmit={submit}>
      <h2>Plan</h2>
      {tasks
        .filter(({ standing }) => !standing)
        .map((task) => (
          <fieldset key={task.name} class="choices row">
            <legend>{legendOf(task)}</legend>
            {SIDES.map((side) => (
              <Checkbox
                key={side}
                checked={isPlanned({ task: task.name, side })}
                onChange={(on) => toggleStep({ task: task.name, side }, on)}
              >
                {capitalise(side)}
              </Checkbox>
            ))}
          </fieldset>
        ))}
      {plannedTasks.some(({ camera }) => camera) && (
        <p class="note">
          The patient is asked before the camera is first used, and may decline. The phone sends
          only the positions of the hand’s joints, and no picture.
        </p>
      )}
      <PlanStanding
        plan={plan}
        tasks={tasks.filter(({ standing }) => standing)}
        onChange={change}
        onToggle={toggleStanding}
      />
      <PlanSensors sensors={plan.sensors} onChange={(sensors) => change({ sensors })} />
      <fieldset class="choices row">
        <legend>Days</legend>
        {WEEKDAYS.map((name, index) => (
          <Checkbox
            key={name}
            checked={plan.weekdays.includes(index + 1)}
            onChange={(on) => toggleDay(index + 1, on)}
          >
            {name}
          </Checkbox>
        ))}
      </fieldset>
      <Field label="Visits on each of these days">
        {(control) => (
          <input
            {...control}
            type="number"
            min={1}
            max={8}
            required
            value={plan.visits_per_day}
            onInput={(event) => change({ visits_per_day: event.currentTarget.valueAsNumber })}
          />
        )}
      </Field>
      <Checkbox checked={plan.show_scores} onChange={(show_scores) => change({ show_scores })}>
        Show scores to the patient
      </Checkbox>
      {plan.steps.length === 0 && (
        <Callout tone="caution">
          Choose at least one task. To pause the plan, untick all days.
        </Callout>
      )}
      {lackingSensor && (
        <Callout tone="caution">
          {lackingSensor.title} needs a body-worn sensor. Add one, or untick the task.
        </Callout>
      )}
      <ErrorMessage of={saving} />
      <div class="row">
        <button
          type="submit"
          class="button"
          disabled={saving.isPending || plan.steps.length === 0 || Boolean(lackingSensor)}
        >
          Save the plan
        </button>
        <span role="status" class="muted">
          {saving.isSuccess && "Saved."}
        </span>
      </div>
    </form>
  );
}

function needsSensor({ phone, camera }: Task): boolean {
  return !phone && !camera;
}

function legendOf(task: Task): string {
  if (needsSensor(task)) return `${task.title}, with a body-worn sensor`;
  return task.camera ? `${task.title}, with the camera` : task.title;
}

function isSameStep(a: Step, b: Step): boolean {
  return a.task === b.task && a.side === b.side;
}
