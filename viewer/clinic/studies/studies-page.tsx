import { useQuery } from "@tanstack/preact-query";
import { ClipboardList } from "lucide-preact";
import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import { InputField, SelectField } from "../../ui/controls";
import { Placeholder } from "../../ui/feedback";
import { Table } from "../../ui/table";
import { formatMoment } from "../format";
import { AskButton, type Fields } from "../forms";
import { Loaded, Page } from "../page";
import { tasksQuery } from "../queries";
import { Titled } from "../recordings/labels";
import { links, navigate } from "../routes";
import { ExportCard } from "./export-card";
import { StudyBadge } from "./frame";

export function StudiesPage() {
  const query = useQuery({
    queryKey: ["studies"],
    queryFn: async () => (await unwrap(api.GET("/api/v1/studies"))).items,
  });
  return (
    <Page title="Studies" actions={<NewStudy />}>
      <div class="card">
        <Loaded query={query} what="the studies">
          {(studies) =>
            studies.length === 0 ? (
              <Placeholder icon={ClipboardList} title="No study yet">
                In a study, blinded raters score the same recordings on the avatar and on video.
              </Placeholder>
            ) : (
              <Table label="Studies" columns={["Study", "Task", "State", "Made"]}>
                {studies.map(({ id, title, task, state, created_at }) => (
                  <tr key={id}>
                    <td class="typed">
                      <a class="row-link" href={links.study(id)}>
                        {title}
                      </a>
                    </td>
                    <td>
                      <Titled task={task} />
                    </td>
                    <td>
                      <StudyBadge state={state} />
                    </td>
                    <td>{formatMoment(created_at)}</td>
                  </tr>
                ))}
              </Table>
            )
          }
        </Loaded>
      </div>
      <ExportCard />
    </Page>
  );
}

function NewStudy() {
  const tasks = useQuery(tasksQuery).data ?? [];
  const [task, setTask] = useState("pronation-supination");
  async function create(fields: Fields) {
    const body = { title: fields("title"), task };
    navigate(links.study((await unwrap(api.POST("/api/v1/studies", { body }))).id));
  }
  return (
    <AskButton label="New study" look="primary" title="New study" confirm="Create" send={create}>
      <InputField label="Title" name="title" hint="Raters never see it." required maxLength={200} />
      <SelectField
        label="Task"
        options={tasks.map(({ name, title }) => [name, title])}
        value={task}
        onChange={setTask}
      />
    </AskButton>
  );
}
