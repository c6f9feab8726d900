import { useQuery } from "@tanstack/preact-query";
import type { Assessment, Measure } from "../../api/schema";
import { formatQuantity } from "../format";
import { Loaded } from "../page";
import { tasksQuery } from "../queries";

/** The classifier inputs of Piro et al. (2016), which serve research more than a consultation. */
export const PIRO_FEATURES = new Set([
  "mean_ang_rate_deg_s",
  "median_rot_angle_deg",
  "up_quart_rot_angle_deg",
  "ratio_q13_ang_rate",
  "ratio_q13_rot_angle",
  "std_rsquare_1n",
  "mean_rsquare_3n",
  "std_rsquare_3n",
]);

export function Measures({ assessment }: { assessment: Assessment }) {
  const tasks = useQuery(tasksQuery);
  const { task, measures: values, samples, duration_s, method_version } = assessment;
  return (
    <section class="card padded stack tight" aria-label="Measures">
      <h2>Measures</h2>
      <Loaded query={tasks} what="the measures">
        {(tasks) => {
          const catalogue = tasks.find(({ name }) => name === task)?.measures ?? [];
          const taken = catalogue.filter(({ key }) => key in values);
          const features = taken.filter(({ key }) => PIRO_FEATURES.has(key));
          if (taken.length === 0) return <p class="muted">Nothing could be measured.</p>;
          return (
            <>
              <List measures={taken.filter(({ key }) => !PIRO_FEATURES.has(key))} values={values} />
              {features.length > 0 && (
                <details class="features">
                  <summary>Features of Piro et al.</summary>
                  <List measures={features} values={values} />
                </details>
              )}
            </>
          );
        }}
      </Loaded>
      <p class="note">
        {samples.toLocaleString("en-GB")} samples in {formatQuantity(duration_s, "s")}, method{" "}
        {method_version}
      </p>
    </section>
  );
}

function List({ measures, values }: { measures: Measure[]; values: Assessment["measures"] }) {
  return (
    <dl class="measures figures">
      {measures.map(({ key, label, unit }) => {
        const value = values[key];
        return (
          <div key={key}>
            <dt>{label}</dt>
            <dd>{typeof value === "number" ? formatQuantity(value, unit) : "–"}</dd>
          </div>
        );
      })}
    </dl>
  );
}
