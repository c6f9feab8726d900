import type { Plan, Task } from "../../api/schema";
import { Checkbox, Field } from "../../ui/controls";

interface Props {
  plan: Plan;
  /** The standing tasks. */
  tasks: Task[];
  onChange: (changes: Partial<Plan>) => void;
  onToggle: (task: string, checked: boolean) => void;
}

/** The part of the plan's form that allows the standing tasks, and then offers them. */
export function PlanStanding({ plan, tasks, onChange, onToggle }: Props) {
  function allow(standing_allowed: boolean) {
    const steps = plan.steps.filter(({ task }) => !tasks.some(({ name }) => name === task));
    onChange({ standing_allowed, steps });
  }

  return (
    <fieldset class="choices stack">
      <legend>Standing tasks</legend>
      <p class="note">
        The patient stands up and walks at home, and nobody from the clinic is there. Weigh recent
        falls, freezing, dizziness on standing, and whether someone is at home to help.
      </p>
      <Checkbox checked={plan.standing_allowed} onChange={allow}>
        I judge standing and walking at home safe for this patient
      </Checkbox>
      {plan.standing_allowed && (
        <>
          {tasks.map(({ name, title, phone }) => (
            <Checkbox
              key={name}
              checked={plan.steps.some(({ task }) => task === name)}
              onChange={(checked) => onToggle(name, checked)}
            >
              {phone ? title : `${title}, with a sensor on the ankle`}
            </Checkbox>
          ))}
          <p class="note">
            The phone goes in a trouser pocket. Freezing is measured only with an ankle sensor; for
            turning, the patient can move one there. Each time, they are asked whether they can walk
            safely, and may skip. Withdrawing the permission removes these tasks.
          </p>
          <Field label="Height in metres, for speed and stride length">
            {(control) => (
              <input
                {...control}
                type="number"
                min={1}
                max={2.5}
                step="any"
                defaultValue={plan.height_m?.toString()}
                onInput={({ currentTarget }) =>
                  onChange({ height_m: currentTarget.value ? currentTarget.valueAsNumber : null })
                }
              />
            )}
          </Field>
        </>
      )}
    </fieldset>
  );
}
