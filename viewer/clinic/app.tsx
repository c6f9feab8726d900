import { CircleAlert, SearchX } from "lucide-preact";
import { useErrorBoundary } from "preact/hooks";
import { Loading, Placeholder } from "../ui/feedback";
import { LivePage } from "./live/live-page";
import { Page } from "./page";
import { PatientPage } from "./patients/patient-page";
import { PatientsPage } from "./patients/patients-page";
import { RecordingsPage } from "./recordings/recordings-page";
import { ReplayPage } from "./replay/replay-page";
import { address, links } from "./routes";
import { session } from "./session/session";
import { SignInPage } from "./session/sign-in-page";
import { Shell } from "./shell";
import { UploadPage } from "./upload/upload-page";

export function App() {
  const current = session.value;
  return (
    <Shell account={current.status === "signed-in" ? current.account : undefined}>
      {current.status === "checking" && <Loading>Opening Kinetar…</Loading>}
      {current.status === "signed-out" && <SignInPage reason={current.reason} />}
      {current.status === "signed-in" && <CurrentPage key={address.value.path} />}
    </Shell>
  );
}

function CurrentPage() {
  const [crash] = useErrorBoundary(reportError);
  if (crash) return <Crashed />;

  const { path, parameters } = address.value;
  if (path === "/") return <RecordingsPage filter={parameters} />;
  if (path === "/upload") return <UploadPage patient={parameters.patient} />;
  if (path === "/patients") return <PatientsPage />;
  const [, code] = /^\/patients\/([\w.@-]+)$/.exec(path) ?? [];
  if (code) return <PatientPage code={code} />;
  const [, id, live] = /^\/recordings\/([\w-]+)(\/live)?$/.exec(path) ?? [];
  if (id) return live ? <LivePage id={id} /> : <ReplayPage id={id} />;
  return <NotFound />;
}

function NotFound() {
  const action = (
    <a class="button" href={links.recordings()}>
      Go to the recordings
    </a>
  );
  return (
    <Page title="Page not found">
      <div class="card">
        <Placeholder icon={SearchX} title="There is no page at this address" action={action} />
      </div>
    </Page>
  );
}

function Crashed() {
  return (
    <Page title="Something went wrong">
      <div class="card">
        <Placeholder icon={CircleAlert} title="This page could not be drawn">
          Stored recordings are not affected. Reload the page to try again.
        </Placeholder>
      </div>
    </Page>
  );
}
