import { useQuery } from "@tanstack/preact-query";
import { ChartScatter } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Course, Measure, PatientDetail } from "../../api/schema";
import { Callout, Placeholder } from "../../ui/feedback";
import { formatDay } from "../format";
import { LastRecorded } from "../patients/attention";
import { courseQuery, useTask } from "../queries";
import type { CourseChoice } from "../routes";
import { Legend } from "./marks";
import { OverTime } from "./over-time";
import { PATTERNS, PatternPlot } from "./patterns";
import { SCORE, type Series, type SideSeries, scorerOf, seriesOf } from "./series";
import { Changes, Summary } from "./summary";
import "./course.css";

export const PERIODS = [
  ["14", "2 weeks"],
  ["42", "6 weeks"],
  ["91", "3 months"],
  ["365", "1 year"],
  ["all", "All"],
] as const;

/** The course that an address asks for. */
export function useCourse(code: string, choice: CourseChoice) {
  const days = PERIODS.find(([days]) => days === choice.days)?.[0] ?? "91";
  const query = useQuery(courseQuery(code, { task: choice.task, days: Number(days) || undefined }));
  const task = useTask(query.data?.task ?? "");
  const metrics = [SCORE, ...(task?.measures ?? [])];
  return {
    query,
    task,
    days,
    metrics,
    metric: metrics.find(({ key }) => key === choice.metric) ?? SCORE,
  };
}

interface Props {
  patient: PatientDetail;
  course: Course;
  metric: Measure;
  mostChanges?: number;
}

export function Charts({ patient, course, metric, mostChanges = Number.POSITIVE_INFINITY }: Props) {
  const series = seriesOf(course, metric, patient.medication_changes);
  if (series.sides.length === 0) {
    return (
      <div class="card">
        <Placeholder icon={ChartScatter} title="No results yet">
          They appear here when the patient records, or a file is uploaded. Daily wear has a tab of
          its own.
        </Placeholder>
      </div>
    );
  }
  const scorers = [...new Set(course.points.map(scorerOf))];
  const [firstMs, endMs] = series.spanMs;
  const what =
    metric === SCORE
      ? "Score, from 0 (normal) to 4 (severe)"
      : `${metric.label}${metric.unit && ` in ${metric.unit}`}`;
  return (
    <>
      {scorers.length > 1 && (
        <Callout tone="caution">
          These results come from {scorers.join(" and ")}, which may not be comparable. The line
          breaks where the scorer changes; the other medians mix them.
        </Callout>
      )}
      <section class="card charts over-time" aria-label="Over time">
        <div class="row spread">
          <h2>
            {what}{" "}
            <span class="note">
              {formatDay(firstMs)} to {formatDay(endMs - 1)}
              {course.has_earlier && ", and there are earlier ones"}. Last recording:{" "}
              <LastRecorded {...patient} />
            </span>
          </h2>
          <Legend series={series} />
        </div>
        <BySide series={series}>
          {(side) => <OverTime code={patient.code} series={series} of={side} />}
        </BySide>
        <Changes series={series} most={mostChanges} />
      </section>
      <div class="patterns">
        {PATTERNS.map((pattern) => (
          <section key={pattern.title} class="card charts" aria-label={pattern.title}>
            <h2>{pattern.title}</h2>
            <BySide series={series}>
              {(side) => <PatternPlot pattern={pattern} series={series} of={side} />}
            </BySide>
          </section>
        ))}
      </div>
      <div class="card">
        <Summary series={series} />
      </div>
      <p class="note">
        {series.sinceMs > firstMs &&
          "In the three small charts, pale dots are from before the last change of medication, and the medians leave them out. "}
        {metric.unit === "cm" &&
          "From a gyroscope alone, centimetres are an estimate: each replay says whether they are. "}
        Times are on the patient’s clock. On and off mean that they said their medication was
        working, or not.{" "}
        {course.validation && <>The machine’s score is the continuous one. {course.validation}</>}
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
    <div key={side.name} class="of-side">
      <h3 class="note">{side.name}</h3>
      {children(side)}
    </div>
  ));
}
