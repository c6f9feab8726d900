import { useMutation, useQuery } from "@tanstack/preact-query";
import { FlaskConical, LogOut } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Account } from "../api/schema";
import { Badge, Callout } from "../ui/feedback";
import logoUrl from "../ui/logo.svg";
import { siteQuery } from "./queries";
import { address, links } from "./routes";
import { signOut } from "./session/session";
import "./shell.css";

const SECTIONS = [
  { name: "Recordings", link: links.recordings(), paths: /^\/($|recordings\/)/ },
  { name: "Patients", link: links.patients(), paths: /^\/patients/ },
  { name: "Upload", link: links.upload(), paths: /^\/upload$/ },
];

/** What every page has around it. */
export function Shell({ account, children }: { account?: Account; children: ComponentChildren }) {
  const site = useQuery(siteQuery).data;
  const leaving = useMutation({ mutationFn: signOut });
  // The footer says this one itself, so that it is there even when the server is not.
  const notices = site?.notices.filter(({ code }) => code !== "research-software");

  return (
    <>
      <header class="masthead">
        <a class="brand" href={links.recordings()}>
          <img src={logoUrl} alt="" width="26" height="26" />
          Kinetar
        </a>
        {account && <Navigation />}
        <div class="masthead-end row">
          {site?.demo && <Badge icon={FlaskConical}>Demo</Badge>}
          {account && (
            <>
              <span class="muted">{account.name}</span>
              <button type="button" class="button" onClick={() => leaving.mutate()}>
                <LogOut />
                Sign out
              </button>
            </>
          )}
        </div>
      </header>
      <main class="stack">
        {account && leaving.error && (
          <Callout tone="danger">You are still signed in. {leaving.error.message}</Callout>
        )}
        {children}
      </main>
      <footer class="note">
        {notices?.map(({ code, message }) => (
          <p key={code}>{message}</p>
        ))}
        <p>Kinetar {site?.version} is research software, not a medical device.</p>
      </footer>
    </>
  );
}

function Navigation() {
  return (
    <nav aria-label="Sections">
      {SECTIONS.map(({ name, link, paths }) => (
        <a key={name} href={link} aria-current={paths.test(address.value.path)}>
          {name}
        </a>
      ))}
    </nav>
  );
}
