import { useQuery } from "@tanstack/preact-query";
import { Lock, PencilLine, Play } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { api, unwrap } from "../../api/client";
import type { Study, StudyState } from "../../api/schema";
import { Badge } from "../../ui/feedback";
import { Page, QueryView } from "../core/page";
import { idParams } from "../core/queries";
import { currentRoute, links } from "../core/routes";
import { SimulatedBadge, TaskTitle } from "../recordings/labels";
import "./studies.css";

const PROGRESS_REFRESH_MS = 10_000;

const STATE_BADGES = {
  draft: { name: "Draft", tone: "neutral", icon: PencilLine },
  rating: { name: "Rating", tone: "good", icon: Play },
  closed: { name: "Closed", tone: "info", icon: Lock },
} as const;

/** A badge with a study's state. */
export function StudyBadge({ state }: { state: StudyState }) {
  const { name, ...appearance } = STATE_BADGES[state];
  return <Badge {...appearance}>{name}</Badge>;
}

/** Return the request options for the routes of one recording in the study `id`. */
export const entryParams = (id: string, recording: string) => ({
  params: { path: { id, recording } },
});

interface Props {
  id: string;
  children: (study: Study) => ComponentChildren;
}

/**
 * The layout of a study's pages. It loads the study, shows the heading and the tabs, and passes the
 * study to `children`.
 */
export function StudyLayout({ id, children }: Props) {
  const query = useQuery({
    queryKey: ["study", id],
    queryFn: () => unwrap(api.GET("/api/v1/studies/{id}", idParams(id))),
    refetchInterval: ({ state }) => state.data?.state === "rating" && PROGRESS_REFRESH_MS,
  });
  const study = query.data;
  const details = study && (
    <>
      <span class="muted">
        <TaskTitle task={study.task} />
      </span>
      <StudyBadge state={study.state} />
      {study.entries.some(({ simulated }) => simulated) && <SimulatedBadge />}
    </>
  );
  const tabs = { "Set-up": links.study(id), Results: links.studyResults(id) };
  const navigation = (
    <nav class="tabs" aria-label="Study">
      {Object.entries(tabs).map(([name, link]) => (
        <a key={name} href={link} aria-current={link === `#${currentRoute.value.path}`}>
          {name}
        </a>
      ))}
    </nav>
  );
  return (
    <Page
      title={study?.title ?? "Study"}
      details={
        <>
          {details}
          {navigation}
        </>
      }
    >
      <QueryView query={query} subject="the study">
        {children}
      </QueryView>
    </Page>
  );
}
