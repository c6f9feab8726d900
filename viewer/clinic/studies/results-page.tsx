import { keepPreviousData, useQuery } from "@tanstack/preact-query";
import { Hourglass } from "lucide-preact";
import { api, unwrap } from "../../api/client";
import type { Study } from "../../api/schema";
import { Placeholder } from "../../ui/feedback";
import { Table } from "../../ui/table";
import { QueryView } from "../core/page";
import { idParams } from "../core/queries";
import { LIKERT_LABELS } from "../rating-sessions/questionnaire";
import { ExportCard } from "./export-card";
import { StudyLayout } from "./layout";
import "../../../analysis/kinetar/agreement/report/report.css";

/** A study's Results tab: the agreement statistics, the questionnaire's answers and the exports. */
export function ResultsPage({ id }: { id: string }) {
  return (
    <StudyLayout id={id}>
      {(study) =>
        study.raters.some(({ rated }) => rated > 0) ? (
          <>
            <Statistics study={study} />
            <QuestionnaireAnswers study={study} />
            <ExportCard study={id} />
          </>
        ) : (
          <div class="card">
            <Placeholder icon={Hourglass} title="Nothing is rated yet">
              The statistics and the exports appear here with the first ratings.
            </Placeholder>
          </div>
        )
      }
    </StudyLayout>
  );
}

function Statistics({ study: { id, raters } }: { study: Study }) {
  const query = useQuery({
    queryKey: ["study-statistics", id, raters.map(({ rated }) => rated)],
    queryFn: () => unwrap(api.GET("/api/v1/studies/{id}/figures", idParams(id))),
    placeholderData: keepPreviousData,
  });
  return (
    <QueryView query={query} subject="the statistics">
      {({ html }) => (
        // The HTML is the body of the server's report, whose template escapes all text.
        <div dangerouslySetInnerHTML={{ __html: html }} />
      )}
    </QueryView>
  );
}

function QuestionnaireAnswers({ study: { raters, design } }: { study: Study }) {
  const finished = raters.filter(({ finished }) => finished);
  if (finished.length === 0) return null;
  const names = finished.map(({ letter, simulated }) => letter + (simulated ? " (simulated)" : ""));
  return (
    <section class="card" aria-label="Questionnaire">
      <h2 class="padded">Questionnaire</h2>
      <Table label="Answers" columns={["Statement", ...names]}>
        {design.questions.map((question, index) => (
          <tr key={question}>
            <td class="user-text">{question}</td>
            {finished.map(({ letter, answers }) => (
              <td key={letter}>{LIKERT_LABELS[(answers[index] ?? 0) - 1] ?? "–"}</td>
            ))}
          </tr>
        ))}
        <tr>
          <td>Comment</td>
          {finished.map(({ letter, comment }) => (
            <td key={letter} class="user-text">
              {comment || "–"}
            </td>
          ))}
        </tr>
      </Table>
    </section>
  );
}
