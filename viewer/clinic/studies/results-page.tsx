import { keepPreviousData, useQuery } from "@tanstack/preact-query";
import { Hourglass } from "lucide-preact";
import { api, unwrap } from "../../api/client";
import type { Study } from "../../api/schema";
import { Placeholder } from "../../ui/feedback";
import { Table } from "../../ui/table";
import { Loaded } from "../page";
import { byId } from "../queries";
import { AGREEMENT } from "../sitting/questionnaire";
import { ExportCard } from "./export-card";
import { StudyFrame } from "./frame";
import "../../../analysis/kinetar/agreement/report/report.css";

export function ResultsPage({ id }: { id: string }) {
  return (
    <StudyFrame id={id}>
      {(study) =>
        study.raters.some(({ rated }) => rated > 0) ? (
          <>
            <Figures study={study} />
            <Answers study={study} />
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
    </StudyFrame>
  );
}

function Figures({ study: { id, raters } }: { study: Study }) {
  const query = useQuery({
    queryKey: ["study-figures", id, raters.map(({ rated }) => rated)],
    queryFn: () => unwrap(api.GET("/api/v1/studies/{id}/figures", byId(id))),
    placeholderData: keepPreviousData,
  });
  return (
    <Loaded query={query} what="the statistics">
      {({ html }) => (
        // The report's own body, whose template escapes all text.
        <div dangerouslySetInnerHTML={{ __html: html }} />
      )}
    </Loaded>
  );
}

function Answers({ study: { raters, design } }: { study: Study }) {
  const finished = raters.filter(({ finished }) => finished);
  if (finished.length === 0) return null;
  const names = finished.map(({ letter, simulated }) => letter + (simulated ? " (simulated)" : ""));
  return (
    <section class="card" aria-label="Questionnaire">
      <h2 class="padded">Questionnaire</h2>
      <Table label="Answers" columns={["Statement", ...names]}>
        {design.questions.map((question, index) => (
          <tr key={question}>
            <td class="typed">{question}</td>
            {finished.map(({ letter, answers }) => (
              <td key={letter}>{AGREEMENT[(answers[index] ?? 0) - 1] ?? "–"}</td>
            ))}
          </tr>
        ))}
        <tr>
          <td>Comment</td>
          {finished.map(({ letter, comment }) => (
            <td key={letter} class="typed">
              {comment || "–"}
            </td>
          ))}
        </tr>
      </Table>
    </section>
  );
}
