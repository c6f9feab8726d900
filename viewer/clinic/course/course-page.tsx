import { useQuery } from "@tanstack/preact-query";
import { FileText } from "lucide-preact";
import { SegmentedControl, SelectField } from "../../ui/controls";
import { QueryView } from "../core/page";
import { tasksQuery } from "../core/queries";
import { type CourseSelection, links, replaceRoute } from "../core/routes";
import { PatientLayout } from "../patients/layout";
import { CourseCharts, PERIODS, useCourse } from "./charts";

/**
 * A patient's Course tab: their results over time, with selectors for the task, metric and period.
 */
export function CoursePage({ code, selection }: { code: string; selection: CourseSelection }) {
  const { query, days, metrics, metric } = useCourse(code, selection);
  const tasks = useQuery(tasksQuery).data ?? [];
  const choose = (changes: CourseSelection) =>
    replaceRoute(links.patient(code, { ...selection, ...changes }));
  const report = (
    <a class="button" href={links.report(code, selection)}>
      <FileText />
      Report
    </a>
  );
  return (
    <PatientLayout code={code} tab="Course" actions={report}>
      {(patient) => (
        <QueryView query={query} subject="the course">
          {(course) => (
            <>
              {course.tasks.length > 0 && (
                <div class="filters course-choices">
                  <SelectField
                    label="Task"
                    options={tasks.flatMap(({ name, title }) =>
                      course.tasks.includes(name) ? [[name, title] as const] : [],
                    )}
                    value={course.task ?? ""}
                    onChange={(task) => choose({ task })}
                  />
                  <SelectField
                    label="Show"
                    options={metrics.map(({ key, label, source }) => [
                      key,
                      source ? `${source}: ${label}` : label,
                    ])}
                    value={metric.key}
                    onChange={(metric) => choose({ metric })}
                  />
                  <SegmentedControl
                    label="Period"
                    options={PERIODS}
                    value={days}
                    onChange={(days) => choose({ days })}
                  />
                </div>
              )}
              <CourseCharts patient={patient} course={course} metric={metric} days={days} />
            </>
          )}
        </QueryView>
      )}
    </PatientLayout>
  );
}
