import { useQuery } from "@tanstack/preact-query";
import { ClipboardList } from "lucide-preact";
import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import { InputField, SelectField } from "../../ui/controls";
import { Placeholder } from "../../ui/feedback";
import { Table } from "../../ui/table";
import { formatDateTime } from "../core/format";
import { ConfirmButton, type FieldReader } from "../core/forms";
import { Page, QueryView } from "../core/page";
import { tasksQuery } from "../core/queries";
import { links, navigate } from "../core/routes";
import { TaskTitle } from "../recordings/labels";
import { ExportCard } from "./export-card";
import { StudyBadge } from "./layout";

/** The list of studies, with a button to create one and the export of all research data. */
export function StudiesPage() {
  const query = useQuery({
    queryKey: ["studies"],
    queryFn: async () => (await unwrap(api.GET("/api/v1/studies"))).items,
  });
  return (
    <Page title="Studies" actions={<NewStudyButton />}>
      <div class="card">
        <QueryView query={query} subject="the studies">
          {(studies) =>
            studies.length === 0 ? (
              <Placeholder icon={ClipboardList} title="No study yet">
                In a study, blinded raters score the same recordings on the avatar and on video.
              </Placeholder>
            ) : (
              <Table label="Studies" columns={["Study", "Task", "State", "Created"]}>
                {studies.map(({ id, title, task, state, created_at }) => (
                  <tr key={id}>
                    <td class="user-text">
                      <a class="row-link" href={links.study(id)}>
                        {title}
                      </a>
                    </td>
                    <td>
                      <TaskTitle task={task} />
                    </td>
                    <td>
                      <StudyBadge state={state} />
                    </td>
                    <td>{formatDateTime(created_at)}</td>
                  </tr>
                ))}
              </Table>
            )
          }
        </QueryView>
      </div>
      <ExportCard />
    </Page>
  );
}

function NewStudyButton() {
  const tasks = useQuery(tasksQuery).data ?? [];
  const [task, setTask] = useState("pronation-supination");
  async function create(fields: FieldReader) {
    const body = { title: fields("title"), task };
    navigate(links.study((await unwrap(api.POST("/api/v1/studies", { body }))).id));
  }
  return (
    <ConfirmButton
      label="New study"
      variant="primary"
      title="New study"
      confirmLabel="Create"
      send={create}
    >
      <InputField label="Title" name="title" hint="Raters never see it." required maxLength={200} />
      <SelectField
        label="Task"
        options={tasks.map(({ name, title }) => [name, title])}
        value={task}
        onChange={setTask}
      />
    </ConfirmButton>
  );
}
