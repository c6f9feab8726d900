import { useQuery } from "@tanstack/preact-query";
import { Lock, PencilLine, Play } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { api, unwrap } from "../../api/client";
import type { Study, StudyState } from "../../api/schema";
import { Badge } from "../../ui/feedback";
import { Loaded, Page } from "../page";
import { byId } from "../queries";
import { SimulatedBadge, Titled } from "../recordings/labels";
import { address, links } from "../routes";
import "./studies.css";

const PROGRESS_REFRESH_MS = 10_000;

const STATES = {
  draft: { name: "Draft", tone: "neutral", icon: PencilLine },
  rating: { name: "Rating", tone: "good", icon: Play },
  closed: { name: "Closed", tone: "info", icon: Lock },
} as const;

export function StudyBadge({ state }: { state: StudyState }) {
  const { name, ...look } = STATES[state];
  return <Badge {...look}>{name}</Badge>;
}

export const byEntry = (id: string, recording: string) => ({ params: { path: { id, recording } } });

interface Props {
  id: string;
  children: (study: Study) => ComponentChildren;
}

/** What the pages of one study have around them. */
export function StudyFrame({ id, children }: Props) {
  const query = useQuery({
    queryKey: ["study", id],
    queryFn: () => unwrap(api.GET("/api/v1/studies/{id}", byId(id))),
    refetchInterval: ({ state }) => state.data?.state === "rating" && PROGRESS_REFRESH_MS,
  });
  const study = query.data;
  const details = study && (
    <>
      <span class="muted">
        <Titled task={study.task} />
      </span>
      <StudyBadge state={study.state} />
      {study.entries.some(({ simulated }) => simulated) && <SimulatedBadge />}
    </>
  );
  const tabs = { "Set-up": links.study(id), Results: links.studyResults(id) };
  const navigation = (
    <nav class="tabs" aria-label="Study">
      {Object.entries(tabs).map(([name, link]) => (
        <a key={name} href={link} aria-current={link === `#${address.value.path}`}>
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
      <Loaded query={query} what="the study">
        {children}
      </Loaded>
    </Page>
  );
}
