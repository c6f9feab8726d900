import { useQuery } from "@tanstack/preact-query";
import { group } from "d3-array";
import type { Assessment, Measure } from "../../api/schema";
import { formatQuantity } from "../format";
import { Loaded } from "../page";
import { tasksQuery } from "../queries";

export function Measures({ assessment }: { assessment: Assessment }) {
  const tasks = useQuery(tasksQuery);
  const { task, measures: values, samples, duration_s, method_version } = assessment;
  const isEstimated = assessment.warnings.some(({ code }) => code === "estimated-amplitude");
  return (
    <section class="card padded stack tight" aria-label="Measures">
      <h2>Measures</h2>
      <Loaded query={tasks} what="the measures">
        {(tasks) => {
          const catalogue = tasks.find(({ name }) => name === task)?.measures ?? [];
          const taken = catalogue.filter(({ key }) => key in values);
          const { "": own = [], ...papers } = Object.fromEntries(
            group(taken, ({ source }) => source),
          );
          if (taken.length === 0) return <p class="muted">Nothing could be measured.</p>;
          return (
            <>
              <List measures={own} values={values} />
              {isEstimated && <p class="note">Centimetres are estimated, not measured.</p>}
              {Object.entries(papers).map(([source, features]) => (
                <details key={source} class="features">
                  <summary>Features of {source}</summary>
                  <List measures={features} values={values} />
                </details>
              ))}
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
