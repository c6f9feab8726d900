import { useQuery } from "@tanstack/preact-query";
import { ChartScatter } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Course, Measure, PatientDetail } from "../../api/schema";
import { Callout, Placeholder } from "../../ui/feedback";
import { formatDay } from "../core/format";
import { useTask } from "../core/queries";
import type { CourseSelection } from "../core/routes";
import { LastRecorded } from "../patients/attention";
import { GROUPINGS, GroupedPlot } from "./grouped-plot";
import { Legend } from "./marks";
import { courseQuery } from "./queries";
import { buildSeries, SCORE_METRIC, type Series, type SideSeries, scorerLabel } from "./series";
import { MedianTable, MedicationChangeList } from "./summary";
import { TimeSeriesPlot } from "./time-series-plot";
import "./course.css";

/** The periods that can be charted, as pairs of the URL's `days` value and a label. */
export const PERIODS = [
  ["14", "2 weeks"],
  ["42", "6 weeks"],
  ["91", "3 months"],
  ["365", "1 year"],
  ["all", "All"],
] as const;

/**
 * Load a patient's course for the task and period in the URL, and resolve the selected metric. An
 * unknown period gives 3 months, and an unknown metric the score.
 */
export function useCourse(code: string, selection: CourseSelection) {
  const days = PERIODS.find(([days]) => days === selection.days)?.[0] ?? "91";
  const query = useQuery(
    courseQuery(code, { task: selection.task, days: Number(days) || undefined }),
  );
  const task = useTask(query.data?.task ?? "");
  const metrics = [SCORE_METRIC, ...(task?.measures ?? [])];
  return {
    query,
    task,
    days,
    metrics,
    metric: metrics.find(({ key }) => key === selection.metric) ?? SCORE_METRIC,
  };
}

interface Props {
  patient: PatientDetail;
  course: Course;
  metric: Measure;
  maxChanges?: number;
}

/**
 * All charts and the table of medians for one task and metric. `maxChanges` limits how many
 * medication changes are listed.
 */
export function CourseCharts({
  patient,
  course,
  metric,
  maxChanges = Number.POSITIVE_INFINITY,
}: Props) {
  const series = buildSeries(course, metric, patient.medication_changes);
  if (series.sides.length === 0) {
    return (
      <div class="card">
        <Placeholder icon={ChartScatter} title="No results yet">
          Results appear here when the patient records a task or a file is uploaded. Daily wear has
          its own tab.
        </Placeholder>
      </div>
    );
  }
  const scorers = [...new Set(course.points.map(scorerLabel))];
  const [firstMs, endMs] = series.spanMs;
  const heading =
    metric === SCORE_METRIC
      ? "Score, from 0 (normal) to 4 (severe)"
      : `${metric.label}${metric.unit && ` in ${metric.unit}`}`;
  return (
    <>
      {scorers.length > 1 && (
        <Callout tone="caution">
          These results come from {scorers.join(" and ")}, which may not be comparable. The median
          line is interrupted where the scorer changes. All other medians combine the scorers’
          results.
        </Callout>
      )}
      <section class="card charts over-time" aria-label="Over time">
        <div class="row space-between">
          <h2>
            {heading}{" "}
            <span class="note">
              {formatDay(firstMs)} to {formatDay(endMs - 1)}
              {course.has_earlier && " (earlier results are not shown)"}. Last recording:{" "}
              <LastRecorded {...patient} />
            </span>
          </h2>
          <Legend series={series} />
        </div>
        <BySide series={series}>
          {(side) => <TimeSeriesPlot code={patient.code} series={series} side={side} />}
        </BySide>
        <MedicationChangeList series={series} maxChanges={maxChanges} />
      </section>
      <div class="groupings">
        {GROUPINGS.map((pattern) => (
          <section key={pattern.title} class="card charts" aria-label={pattern.title}>
            <h2>{pattern.title}</h2>
            <BySide series={series}>
              {(side) => <GroupedPlot grouping={pattern} series={series} side={side} />}
            </BySide>
          </section>
        ))}
      </div>
      <div class="card">
        <MedianTable series={series} />
      </div>
      <p class="note">
        {series.lastChangeMs > firstMs &&
          "In the three small charts, pale dots are recordings from before the last change of medication; the medians exclude them. "}
        {metric.unit === "cm" &&
          "Sizes in centimetres are estimates if only a gyroscope was used; each replay says whether that applies. "}
        Times are the patient’s local time. On and off are the patient’s own report of whether their
        medication was working.{" "}
        {course.validation && (
          <>The machine’s score is plotted as its continuous value. {course.validation}</>
        )}
      </p>
    </>
  );
}

function BySide({
  series,
  children,
}: {
  series: Series;
  children: (side: SideSeries) => ComponentChildren;
}) {
  return series.sides.map((side) => (
    <div key={side.name} class="side-plot">
      <h3 class="note">{side.name}</h3>
      {children(side)}
    </div>
  ));
}
