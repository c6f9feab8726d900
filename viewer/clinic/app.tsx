import { CircleAlert, Lock, type LucideIcon, SearchX } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useErrorBoundary } from "preact/hooks";
import type { Role } from "../api/schema";
import { Loading, Placeholder } from "../ui/feedback";
import { AccountPage } from "./accounts/account-page";
import { AuditPage } from "./accounts/audit-page";
import { UsersPage } from "./accounts/users-page";
import { CoursePage } from "./course/course-page";
import { ReportPage } from "./course/report-page";
import { LivePage } from "./live/live-page";
import { Page } from "./page";
import { CarePage } from "./patients/care-page";
import { PatientsPage } from "./patients/patients-page";
import { VisitsPage } from "./patients/visits-page";
import { ClipPage } from "./rating/clip-page";
import { ClipsPage } from "./rating/clips-page";
import { RecordingsPage } from "./recordings/recordings-page";
import { ComparePage } from "./replay/compare-page";
import { ReplayPage } from "./replay/replay-page";
import { address, links, type Queue } from "./routes";
import { ScorerPage } from "./scorers/scorer-page";
import { ScorersPage } from "./scorers/scorers-page";
import { ADMIN, CLINIC, EVERYONE, homePath, may, RATER, READERS, RESEARCH } from "./session/roles";
import { session } from "./session/session";
import { SetUpPage } from "./session/set-up-page";
import { SignInPage } from "./session/sign-in-page";
import { Shell } from "./shell";
import { SittingPage } from "./sitting/sitting-page";
import { ResultsPage } from "./studies/results-page";
import { StudiesPage } from "./studies/studies-page";
import { StudyPage } from "./studies/study-page";
import { VideoPage } from "./studies/video-page";
import { UploadPage } from "./upload/upload-page";
import { WearPage } from "./wear/wear-page";

type Render = (query: Record<string, string>, first: string, second: string) => ComponentChildren;

/** A star stands for a code or an id. */
const PAGES: [path: string, roles: readonly Role[], render: Render][] = [
  ["/patients", CLINIC, (filter) => <PatientsPage filter={filter} />],
  ["/patients/*", CLINIC, (choice, code) => <CoursePage code={code} choice={choice} />],
  ["/patients/*/visits", CLINIC, (_, code) => <VisitsPage code={code} />],
  ["/patients/*/wear", CLINIC, (choice, code) => <WearPage code={code} choice={choice} />],
  ["/patients/*/care", CLINIC, (_, code) => <CarePage code={code} />],
  ["/patients/*/report", CLINIC, (choice, code) => <ReportPage code={code} choice={choice} />],
  ["/recordings", READERS, (filter) => <RecordingsPage filter={filter} />],
  ["/recordings/*", READERS, ({ queue }, id) => <ReplayPage id={id} queue={queue as Queue} />],
  ["/recordings/*/live", CLINIC, (_, id) => <LivePage id={id} />],
  ["/compare/*/*", READERS, (_, ...ids) => <ComparePage ids={ids} />],
  ["/upload", CLINIC, ({ patient, task }) => <UploadPage patient={patient} task={task} />],
  ["/clips", RATER, () => <ClipsPage />],
  ["/clips/*", RATER, (_, id) => <ClipPage id={id} />],
  ["/sitting", RATER, () => <SittingPage />],
  ["/studies", RESEARCH, () => <StudiesPage />],
  ["/studies/*", RESEARCH, (_, id) => <StudyPage id={id} />],
  ["/studies/*/results", RESEARCH, (_, id) => <ResultsPage id={id} />],
  ["/studies/*/videos/*", RESEARCH, (_, id, of) => <VideoPage id={id} recording={of} />],
  ["/scorers", READERS, () => <ScorersPage />],
  ["/scorers/*", READERS, (_, id) => <ScorerPage id={id} />],
  ["/users", ADMIN, () => <UsersPage />],
  ["/audit", ADMIN, (filter) => <AuditPage filter={filter} />],
  ["/account", EVERYONE, () => <AccountPage />],
];

export function App() {
  const current = session.value;
  const path = address.value.path === "/" ? homePath() : address.value.path;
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
      <DeadEnd title="Something went wrong" icon={CircleAlert} cause="This page could not be drawn">
        Stored recordings are not affected. Reload the page to try again.
      </DeadEnd>
    );
  }
  for (const [pattern, roles, render] of PAGES) {
    const match = new RegExp(`^${pattern.replaceAll("*", "(\\w[\\w.@-]*)")}$`).exec(path);
    if (match && may(roles))
      return render(address.value.parameters, match[1] ?? "", match[2] ?? "");
    if (match)
      return <DeadEnd title="No access" icon={Lock} cause="Your role does not allow this" />;
  }
  return <DeadEnd title="Page not found" icon={SearchX} cause="There is no page at this address" />;
}

interface DeadEndProps {
  title: string;
  icon: LucideIcon;
  cause: string;
  children?: string;
}

function DeadEnd({ title, icon, cause, children }: DeadEndProps) {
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
