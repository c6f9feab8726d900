import { useMutation, useQuery } from "@tanstack/preact-query";
import type { TargetedSubmitEvent } from "preact";
import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { PatientDetail, Plan, Step } from "../../api/schema";
import { Check, Field } from "../../ui/controls";
import { Callout } from "../../ui/feedback";
import { capitalise } from "../format";
import { Failure } from "../forms";
import { byCode, tasksQuery } from "../queries";

const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const SIDES = ["right", "left"] as const;

export function PlanCard({ patient: { code, plan: saved } }: { patient: PatientDetail }) {
  const [plan, setPlan] = useState(saved);
  const tasks = useQuery(tasksQuery).data?.filter(({ phone }) => phone) ?? [];
  const saving = useMutation({
    mutationFn: (body: Plan) =>
      unwrap(api.PUT("/api/v1/patients/{code}/plan", { ...byCode(code), body })),
  });

  function change(part: Partial<Plan>) {
    setPlan({ ...plan, ...part });
    saving.reset();
  }

  const isPlanned = (step: Step) => plan.steps.some((each) => isSame(each, step));

  /** Keeps the steps in the catalogue's order. */
  function choose(step: Step, wanted: boolean) {
    const all = tasks.flatMap(({ name }) => SIDES.map((side) => ({ task: name, side })));
    change({ steps: all.filter((each) => (isSame(each, step) ? wanted : isPlanned(each))) });
  }

  function chooseDay(day: number, wanted: boolean) {
    const others = plan.weekdays.filter((each) => each !== day);
    change({ weekdays: wanted ? [...others, day].sort() : others });
  }

  function submit(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    saving.mutate(plan);
  }

  return (
    <form class="card padded stack" aria-label="Plan" onSubmit={submit}>
      <h2>Plan</h2>
      {tasks.map(({ name: task, title }) => (
        <fieldset key={task} class="choices row">
          <legend>{title}</legend>
          {SIDES.map((side) => (
            <Check
              key={side}
              checked={isPlanned({ task, side })}
              onChange={(on) => choose({ task, side }, on)}
            >
              {capitalise(side)}
            </Check>
          ))}
        </fieldset>
      ))}
      <fieldset class="choices row">
        <legend>Days</legend>
        {WEEKDAYS.map((name, index) => (
          <Check
            key={name}
            checked={plan.weekdays.includes(index + 1)}
            onChange={(on) => chooseDay(index + 1, on)}
          >
            {name}
          </Check>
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
      <Check checked={plan.show_scores} onChange={(show_scores) => change({ show_scores })}>
        Show scores to the patient
      </Check>
      {plan.steps.length === 0 && (
        <Callout tone="caution">Choose a task. To pause, choose no day.</Callout>
      )}
      <Failure of={saving} />
      <div class="row">
        <button type="submit" class="button" disabled={saving.isPending || plan.steps.length === 0}>
          Save the plan
        </button>
        <span role="status" class="muted">
          {saving.isSuccess && "Saved."}
        </span>
      </div>
    </form>
  );
}

function isSame(a: Step, b: Step): boolean {
  return a.task === b.task && a.side === b.side;
}
