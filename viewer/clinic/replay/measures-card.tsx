import { useQuery } from "@tanstack/preact-query";
import { group } from "d3-array";
import type { Assessment, Measure } from "../../api/schema";
import { formatQuantity } from "../core/format";
import { QueryView } from "../core/page";
import { tasksQuery } from "../core/queries";

/**
 * A card with an assessment's measures. Features from published papers are in one collapsed section
 * per paper.
 */
export function MeasuresCard({ assessment }: { assessment: Assessment }) {
  const tasks = useQuery(tasksQuery);
  const { task, measures: values, samples, duration_s, method_version } = assessment;
  const isEstimated = assessment.warnings.some(({ code }) => code === "estimated-amplitude");
  return (
    <section class="card padded stack tight" aria-label="Measures">
      <h2>Measures</h2>
      <QueryView query={tasks} subject="the measures">
        {(tasks) => {
          const catalogue = tasks.find(({ name }) => name === task)?.measures ?? [];
          const available = catalogue.filter(({ key }) => key in values);
          const { "": builtIn = [], ...bySource } = Object.fromEntries(
            group(available, ({ source }) => source),
          );
          if (available.length === 0) return <p class="muted">Nothing could be measured.</p>;
          return (
            <>
              <MeasureList measures={builtIn} values={values} />
              {isEstimated && <p class="note">Sizes in centimetres are estimated, not measured.</p>}
              {Object.entries(bySource).map(([source, features]) => (
                <details key={source} class="features">
                  <summary>Features of {source}</summary>
                  <MeasureList measures={features} values={values} />
                </details>
              ))}
            </>
          );
        }}
      </QueryView>
      <p class="note">
        {samples.toLocaleString("en-GB")} samples in {formatQuantity(duration_s, "s")}, method{" "}
        {method_version}
      </p>
    </section>
  );
}

function MeasureList({
  measures,
  values,
}: {
  measures: Measure[];
  values: Assessment["measures"];
}) {
  return (
    <dl class="measures tabular-nums">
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
