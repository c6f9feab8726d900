import { useQuery } from "@tanstack/preact-query";
import { ChevronLeft, Printer } from "lucide-preact";
import { useEffect } from "preact/hooks";
import type { Course } from "../../api/schema";
import { count, formatMoment } from "../format";
import { Loaded, Page } from "../page";
import { needsAttention, Reasons } from "../patients/attention";
import { patientQuery } from "../queries";
import { SimulatedBadge } from "../recordings/labels";
import { type CourseChoice, links } from "../routes";
import { me } from "../session/roles";
import { Charts, useCourse } from "./charts";

const MOST_CHANGES = 4;
const SHEET_HEIGHT_PX = 880; // What Letter leaves beside the margins and the footer.

/** One task's course, on one sheet of A4 or Letter. */
export function ReportPage({ code, choice }: { code: string; choice: CourseChoice }) {
  const patient = useQuery(patientQuery(code));
  const { query, task, metric } = useCourse(code, choice);
  useEffect(() => {
    addEventListener("beforeprint", fitToSheet);
    return () => removeEventListener("beforeprint", fitToSheet);
  }, []);
  const actions = (
    <>
      <a class="button" href={links.patient(code, choice)}>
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
      <Loaded query={patient} what="the patient">
        {(patient) => (
          <Loaded query={query} what="the course">
            {(course) => (
              <>
                <p>
                  {task && (
                    <strong>
                      {task.title} (MDS-UPDRS item {task.item}).{" "}
                    </strong>
                  )}
                  {tally(course)}. Made on {formatMoment(patient.as_of)} by {me()?.name}.
                </p>
                {needsAttention(patient.attention) && (
                  <p class="row">
                    Not yet reviewed: <Reasons attention={patient.attention} code={code} />
                  </p>
                )}
                <Charts
                  patient={patient}
                  course={course}
                  metric={metric}
                  mostChanges={MOST_CHANGES}
                />
              </>
            )}
          </Loaded>
        )}
      </Loaded>
    </Page>
  );
}

function fitToSheet() {
  const sheet = document.querySelector<HTMLElement>("[data-width=sheet]");
  sheet?.style.setProperty("--fit", `${Math.min(1, SHEET_HEIGHT_PX / sheet.offsetHeight)}`);
}

function tally({ points, not_done, bad_moments }: Course): string {
  const unscored = points.filter(({ score }) => score === null).length;
  return [
    count(points.length, "recording"),
    unscored && `${unscored} without a score`,
    bad_moments.length && count(bad_moments.length, "bad moment"),
    not_done.length && `the patient could not do it ${count(not_done.length, "time")}`,
  ]
    .filter(Boolean)
    .join("; ");
}
