import { useQuery } from "@tanstack/preact-query";
import { ChartScatter } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Course, Measure, PatientDetail } from "../../api/schema";
import { Callout, Placeholder } from "../../ui/feedback";
import { formatDay, pluralise } from "../core/format";
import { INVOLUNTARY_KEY } from "../core/labels";
import { useIsOutdated, useTask } from "../core/queries";
import { type CourseSelection, links } from "../core/routes";
import { LastRecorded } from "../patients/attention";
import { GROUPINGS, GroupedPlot } from "./grouped-plot";
import { Legend } from "./marks";
import { courseQuery } from "./queries";
import {
  buildSeries,
  isMedicationOn,
  SCORE_METRIC,
  type Series,
  type SideSeries,
  scorerLabel,
} from "./series";
import { LatestScores, MedianTable, MedicationChangeList } from "./summary";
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
  /** The URL's value for the charted period. */
  days: string;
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
  days,
  maxChanges = Number.POSITIVE_INFINITY,
}: Props) {
  const isOutdated = useIsOutdated();
  const isStanding = useTask(course.task ?? "")?.standing;
  const series = buildSeries(course, metric, patient.medication_changes, isStanding);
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
  const { scorers } = series;
  const [firstMs, endMs] = series.spanMs;
  const heading =
    metric === SCORE_METRIC
      ? "Score, from 0 (normal) to 4 (severe)"
      : `${metric.label}${metric.unit && ` in ${metric.unit}`}`;
  return (
    <>
      {new Set(course.points.map(({ modality }) => modality)).size > 1 && (
        <Callout tone="caution">
          Some of these recordings come from a camera, and others from a sensor. The two measure
          different angles, so each has charts and medians of its own.
        </Callout>
      )}
      {isStanding && <StandingNotice course={course} metric={metric} />}
      {scorers.length > 1 && (
        <Callout tone="caution">
          These results come from {scorers.join(" and ")}, which may not be comparable: a step
          between them need not be a change in the patient. No median combines them.
        </Callout>
      )}
      <InvoluntaryMovementNotice code={patient.code} course={course} metric={metric} days={days} />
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
        {metric === SCORE_METRIC && <LatestScores series={series} />}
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
      <div class="course-notes note">
        <p>
          {scorers.length > 1 &&
            `The medians in the three small charts are of ${series.currentScorers.join(" and ")} alone, and the other results are pale. `}
          {series.lastChangeMs > firstMs &&
            "In the three small charts, pale dots are recordings from before the last change of medication; the medians exclude them. "}
          {metric.unit === "cm" &&
            "Sizes in centimetres are estimates if only a gyroscope was used; each replay says whether that applies. "}
          Times are the patient’s local time. On and off are the patient’s own report of whether
          their medication was working.{" "}
          {metric === SCORE_METRIC && "The machine’s score is plotted as its continuous value."}
        </p>
        {course.validations.map((each) => (
          <p key={scorerLabel(each) + each.modality}>
            <strong>
              Scorer: {scorerLabel(each)}
              {each.modality === "camera" && ", on camera recordings"}
              {isOutdated(each.method_version) && ", an older method version"}.
            </strong>{" "}
            {each.text}
          </p>
        ))}
      </div>
    </>
  );
}

/** Says so if the sensors' places differ between recordings, or never allowed the chosen measure. */
function StandingNotice({ course: { points }, metric }: Pick<Props, "course" | "metric">) {
  const setUps = new Set(points.map(({ placements }) => [...placements].sort().join()));
  const isUnmeasured =
    metric !== SCORE_METRIC && points.every(({ measures }) => measures[metric.key] == null);
  return (
    <>
      {setUps.size > 1 && (
        <Callout tone="caution">
          The sensors were not always worn in the same places. Only a sensor on the ankle or foot
          sees freezing, and lengths differ between places, so a step in these charts need not be a
          change in the patient.
        </Callout>
      )}
      {isUnmeasured && (
        <Callout tone="caution">
          None of these recordings gave this measure. Speed and stride length need the patient’s
          height, freezing a sensor on the ankle or foot, and arm swing one on the wrist.
        </Callout>
      )}
    </>
  );
}

/** A summary of the recordings with involuntary movement, and a link to that measure's charts. */
function InvoluntaryMovementNotice({
  code,
  course: { task, points },
  metric,
  days,
}: Pick<Props, "course" | "metric" | "days"> & { code: string }) {
  const affected = points.filter((point) => point.has_involuntary_movement);
  const isCharted = metric.key === INVOLUNTARY_KEY;
  if (affected.length === 0 && !isCharted) return null;
  const unscored = affected.filter(({ score }) => score === null).length;
  const whileOn = affected.filter(isMedicationOn).length;
  return (
    <Callout tone="caution">
      {affected.length > 0 && (
        <>
          <strong>
            Involuntary movement in {affected.length} of {pluralise(points.length, "recording")}
          </strong>
          , {whileOn} of them with the medication reported as working
          {unscored > 0 && ` and ${unscored} without a score`}. It may be dyskinesia.{" "}
        </>
      )}
      The measure is unvalidated: it has never been compared with ratings of dyskinesia.{" "}
      {!isCharted && (
        <a
          class="screen-only"
          href={links.patient(code, { task: task ?? undefined, metric: INVOLUNTARY_KEY, days })}
        >
          Chart it
        </a>
      )}
    </Callout>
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
