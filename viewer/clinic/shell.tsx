import { useMutation, useQuery } from "@tanstack/preact-query";
import { FlaskConical, LogOut, UserRound } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Account } from "../api/schema";
import { IconButton } from "../ui/controls";
import { Badge, Callout } from "../ui/feedback";
import logoUrl from "../ui/logo.svg";
import { siteQuery } from "./core/queries";
import { links } from "./core/routes";
import {
  ADMIN_ROLES,
  CLINICAL_ROLES,
  hasRole,
  RATER_ROLES,
  RECORDING_READER_ROLES,
  RESEARCH_ROLES,
} from "./session/roles";
import { signOut } from "./session/session";
import "./shell.css";

const SECTIONS = [
  { name: "Patients", link: links.patients(), roles: CLINICAL_ROLES, paths: /^\/patients/ },
  {
    name: "Recordings",
    link: links.recordings(),
    roles: RECORDING_READER_ROLES,
    paths: /^\/(recordings|compare)/,
  },
  { name: "Upload", link: links.upload(), roles: CLINICAL_ROLES, paths: /^\/upload/ },
  { name: "Studies", link: links.studies(), roles: RESEARCH_ROLES, paths: /^\/studies/ },
  { name: "Scorers", link: links.scorers(), roles: RECORDING_READER_ROLES, paths: /^\/scorers/ },
  { name: "Clips", link: links.clips(), roles: RATER_ROLES, paths: /^\/clips/ },
  { name: "Users", link: links.users(), roles: ADMIN_ROLES, paths: /^\/users/ },
  { name: "Audit log", link: links.audit(), roles: ADMIN_ROLES, paths: /^\/audit/ },
];

interface Props {
  account?: Account;
  path: string;
  children: ComponentChildren;
}

/** The header, navigation and footer around every page. */
export function Shell({ account, path, children }: Props) {
  const site = useQuery(siteQuery).data;
  const needsPassword = account && !account.has_password && !account.in_study;
  const signingOut = useMutation({ mutationFn: signOut });
  // The footer has this notice built in, so that it shows even when the server is unreachable.
  const notices = site?.notices.filter(({ code }) => code !== "research-software");

  return (
    <>
      <header class="masthead screen-only">
        <a class="brand" href={links.home()}>
          <img src={logoUrl} alt="" width="26" height="26" />
          Kinetar
        </a>
        {account && !account.in_study && <Navigation path={path} />}
        <div class="masthead-end row">
          {site?.demo && <Badge icon={FlaskConical}>Demo</Badge>}
          {account && (
            <>
              <a class="own-account" href={links.account()} title="Your account">
                <UserRound />
                {account.name}
              </a>
              <IconButton icon={LogOut} label="Sign out" onClick={() => signingOut.mutate()} />
            </>
          )}
        </div>
      </header>
      <main class="stack">
        {account && signingOut.error && (
          <Callout tone="danger">You are still signed in. {signingOut.error.message}</Callout>
        )}
        {needsPassword && site?.demo === false && path !== "/account" && (
          <div class="screen-only">
            <Callout tone="caution">
              Your sign-in link works only once. <a href={links.account()}>Choose a password</a> to
              sign in again.
            </Callout>
          </div>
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

function Navigation({ path }: { path: string }) {
  return (
    <nav class="tabs" aria-label="Sections">
      {SECTIONS.filter(({ roles }) => hasRole(roles)).map(({ name, link, paths }) => (
        <a key={name} href={link} aria-current={paths.test(path)}>
          {name}
        </a>
      ))}
    </nav>
  );
}
