import { CircleAlert, Lock, type LucideIcon, SearchX } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useErrorBoundary } from "preact/hooks";
import type { Role } from "../api/schema";
import { Loading, Placeholder } from "../ui/feedback";
import { AccountPage, AuditPage, UsersPage } from "./accounts";
import { Page } from "./core/page";
import { currentRoute, links, type RatingQueue } from "./core/routes";
import { CoursePage, ReportPage } from "./course";
import { LivePage } from "./live";
import { CarePage, PatientsPage, VisitsPage } from "./patients";
import { ClipPage, ClipsPage } from "./rating";
import { RatingSessionPage } from "./rating-sessions";
import { RecordingsPage } from "./recordings";
import { ComparePage, ReplayPage } from "./replay";
import { ScorerPage, ScorersPage } from "./scorers";
import { SetUpPage, SignInPage } from "./session";
import {
  ADMIN_ROLES,
  ALL_ROLES,
  CLINICAL_ROLES,
  hasRole,
  homePath,
  RATER_ROLES,
  RECORDING_READER_ROLES,
  RESEARCH_ROLES,
} from "./session/roles";
import { session } from "./session/session";
import { Shell } from "./shell";
import { ResultsPage, StudiesPage, StudyPage, VideoPage } from "./studies";
import { UploadPage } from "./upload";
import { WearPage } from "./wear";

type Render = (query: Record<string, string>, first: string, second: string) => ComponentChildren;

/** The route table. In a path, `*` matches a patient code or an id, which is passed to `render`. */
const ROUTES: [path: string, roles: readonly Role[], render: Render][] = [
  ["/patients", CLINICAL_ROLES, (filter) => <PatientsPage filter={filter} />],
  ["/patients/*", CLINICAL_ROLES, (query, code) => <CoursePage code={code} selection={query} />],
  ["/patients/*/visits", CLINICAL_ROLES, (_, code) => <VisitsPage code={code} />],
  ["/patients/*/wear", CLINICAL_ROLES, (query, code) => <WearPage code={code} selection={query} />],
  ["/patients/*/care", CLINICAL_ROLES, (_, code) => <CarePage code={code} />],
  [
    "/patients/*/report",
    CLINICAL_ROLES,
    (query, code) => <ReportPage code={code} selection={query} />,
  ],
  ["/recordings", RECORDING_READER_ROLES, (filter) => <RecordingsPage filter={filter} />],
  [
    "/recordings/*",
    RECORDING_READER_ROLES,
    ({ queue }, id) => <ReplayPage id={id} queue={queue as RatingQueue} />,
  ],
  ["/recordings/*/live", CLINICAL_ROLES, (_, id) => <LivePage id={id} />],
  ["/compare/*/*", RECORDING_READER_ROLES, (_, ...ids) => <ComparePage ids={ids} />],
  ["/upload", CLINICAL_ROLES, ({ patient, task }) => <UploadPage patient={patient} task={task} />],
  ["/clips", RATER_ROLES, () => <ClipsPage />],
  ["/clips/*", RATER_ROLES, (_, id) => <ClipPage id={id} />],
  ["/sitting", RATER_ROLES, () => <RatingSessionPage />],
  ["/studies", RESEARCH_ROLES, () => <StudiesPage />],
  ["/studies/*", RESEARCH_ROLES, (_, id) => <StudyPage id={id} />],
  ["/studies/*/results", RESEARCH_ROLES, (_, id) => <ResultsPage id={id} />],
  [
    "/studies/*/videos/*",
    RESEARCH_ROLES,
    (_, id, recording) => <VideoPage id={id} recording={recording} />,
  ],
  ["/scorers", RECORDING_READER_ROLES, () => <ScorersPage />],
  ["/scorers/*", RECORDING_READER_ROLES, (_, id) => <ScorerPage id={id} />],
  ["/users", ADMIN_ROLES, () => <UsersPage />],
  ["/audit", ADMIN_ROLES, (filter) => <AuditPage filter={filter} />],
  ["/account", ALL_ROLES, () => <AccountPage />],
];

/**
 * The root component: the page that matches the URL and the user's role, or the sign-in or set-up
 * page.
 */
export function App() {
  const current = session.value;
  const path = currentRoute.value.path === "/" ? homePath() : currentRoute.value.path;
  return (
    <Shell account={current.status === "signed-in" ? current.account : undefined} path={path}>
      {current.status === "checking" && <Loading>Opening Kinetar…</Loading>}
      {current.status === "setting-up" && <SetUpPage token={current.token} />}
      {current.status === "signed-out" && <SignInPage reason={current.reason} />}
      {current.status === "signed-in" && <CurrentPage key={path} path={path} />}
    </Shell>
  );
}

function CurrentPage({ path }: { path: string }) {
  const [crash] = useErrorBoundary(reportError);
  if (crash) {
    return (
      <ErrorPage
        title="Something went wrong"
        icon={CircleAlert}
        cause="This page could not be displayed"
      >
        Stored recordings are not affected. Reload the page to try again.
      </ErrorPage>
    );
  }
  for (const [pattern, roles, render] of ROUTES) {
    const match = new RegExp(`^${pattern.replaceAll("*", "(\\w[\\w.@-]*)")}$`).exec(path);
    if (match && hasRole(roles))
      return render(currentRoute.value.parameters, match[1] ?? "", match[2] ?? "");
    if (match)
      return <ErrorPage title="No access" icon={Lock} cause="Your role does not allow this" />;
  }
  return (
    <ErrorPage title="Page not found" icon={SearchX} cause="There is no page at this address" />
  );
}

interface ErrorPageProps {
  title: string;
  icon: LucideIcon;
  cause: string;
  children?: string;
}

function ErrorPage({ title, icon, cause, children }: ErrorPageProps) {
  const action = (
    <a class="button" href={links.home()}>
      Go to the start
    </a>
  );
  return (
    <Page title={title}>
      <div class="card">
        <Placeholder icon={icon} title={cause} action={action}>
          {children}
        </Placeholder>
      </div>
    </Page>
  );
}
