import { useQuery } from "@tanstack/preact-query";
import { FileText } from "lucide-preact";
import { Segmented, SelectField } from "../../ui/controls";
import { Loaded } from "../page";
import { PatientFrame } from "../patients/frame";
import { tasksQuery } from "../queries";
import { type CourseChoice, links, refine } from "../routes";
import { Charts, PERIODS, useCourse } from "./charts";

export function CoursePage({ code, choice }: { code: string; choice: CourseChoice }) {
  const { query, days, metrics, metric } = useCourse(code, choice);
  const tasks = useQuery(tasksQuery).data ?? [];
  const choose = (part: CourseChoice) => refine(links.patient(code, { ...choice, ...part }));
  const report = (
    <a class="button" href={links.report(code, choice)}>
      <FileText />
      Report
    </a>
  );
  return (
    <PatientFrame code={code} tab="Course" actions={report}>
      {(patient) => (
        <Loaded query={query} what="the course">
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
                  <Segmented
                    label="Period"
                    options={PERIODS}
                    value={days}
                    onChange={(days) => choose({ days })}
                  />
                </div>
              )}
              <Charts patient={patient} course={course} metric={metric} />
            </>
          )}
        </Loaded>
      )}
    </PatientFrame>
  );
}
