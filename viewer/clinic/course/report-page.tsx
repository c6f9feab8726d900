import { useQuery } from "@tanstack/preact-query";
import { ChevronLeft, Printer } from "lucide-preact";
import { useEffect } from "preact/hooks";
import type { Course } from "../../api/schema";
import { formatDateTime, pluralise } from "../core/format";
import { Page, QueryView } from "../core/page";
import { type CourseSelection, links } from "../core/routes";
import { AttentionBadges, needsAttention } from "../patients/attention";
import { patientQuery } from "../patients/queries";
import { SimulatedBadge } from "../recordings/labels";
import { currentUser } from "../session/roles";
import { CourseCharts, useCourse } from "./charts";

const MAX_CHANGES = 4;
const SHEET_HEIGHT_PX = 880; // Letter paper, less margins and footer.

/**
 * A printable report of a patient's course in one task, scaled to fit one sheet of A4 or Letter.
 */
export function ReportPage({ code, selection }: { code: string; selection: CourseSelection }) {
  const patient = useQuery(patientQuery(code));
  const { query, task, metric, days } = useCourse(code, selection);
  useEffect(() => {
    addEventListener("beforeprint", fitToSheet);
    return () => removeEventListener("beforeprint", fitToSheet);
  }, []);
  const actions = (
    <>
      <a class="button" href={links.patient(code, selection)}>
        <ChevronLeft />
        Back
      </a>
      <button type="button" class="button primary" onClick={() => print()}>
        <Printer />
        Print
      </button>
    </>
  );
  return (
    <Page
      title={`Report on patient ${code}`}
      width="sheet"
      details={patient.data?.simulated && <SimulatedBadge />}
      actions={actions}
    >
      <QueryView query={patient} subject="the patient">
        {(patient) => (
          <QueryView query={query} subject="the course">
            {(course) => (
              <>
                <p>
                  {task && (
                    <strong>
                      {task.title} (MDS-UPDRS item {task.item}).{" "}
                    </strong>
                  )}
                  {summariseCounts(course)}. Created on {formatDateTime(patient.as_of)} by{" "}
                  {currentUser()?.name}.
                </p>
                {needsAttention(patient.attention) && (
                  <p class="row">
                    Not yet reviewed: <AttentionBadges attention={patient.attention} code={code} />
                  </p>
                )}
                <CourseCharts
                  patient={patient}
                  course={course}
                  metric={metric}
                  days={days}
                  maxChanges={MAX_CHANGES}
                />
              </>
            )}
          </QueryView>
        )}
      </QueryView>
    </Page>
  );
}

function fitToSheet() {
  const sheet = document.querySelector<HTMLElement>("[data-width=sheet]");
  sheet?.style.setProperty("--fit", `${Math.min(1, SHEET_HEIGHT_PX / sheet.offsetHeight)}`);
}

function summariseCounts({ points, not_done, bad_moments }: Course): string {
  const unscored = points.filter(({ score }) => score === null).length;
  return [
    pluralise(points.length, "recording"),
    unscored && `${unscored} without a score`,
    bad_moments.length && pluralise(bad_moments.length, "bad moment"),
    not_done.length && `the patient could not do the task ${pluralise(not_done.length, "time")}`,
  ]
    .filter(Boolean)
    .join("; ");
}
