import { signal } from "@preact/signals";
import { api, hasCode, unwrap } from "../../api/client";
import type { Account, Credentials, FirstAdmin, PasswordChange } from "../../api/schema";
import { queryClient } from "../core/queries";
import { links, navigate } from "../core/routes";

type Session =
  | { status: "checking" }
  | { status: "setting-up"; token: string }
  | { status: "signed-in"; account: Account }
  | { status: "signed-out"; reason?: string };

const ONE_TIME_LINK = /^#(sign-in|set-up)=(.*)$/;

/**
 * The sign-in state. The sign-in form replaces the page without changing the URL, so the user
 * returns to where they were.
 */
export const session = signal<Session>({ status: "checking" });

/**
 * Restore the session from a one-time link or the cookie, and sign out whenever the server answers
 * 401. Call it once at start-up.
 */
export function startSession(): void {
  api.use({
    onResponse({ response }) {
      if (response.status === 401 && session.value.status === "signed-in") {
        setSignedOut("Your session has ended. Sign in to go on where you were.");
      }
    },
  });
  // Pasting a one-time link into an open tab changes only the fragment, and does not reload the
  // page.
  addEventListener("hashchange", () => {
    if (ONE_TIME_LINK.test(location.hash)) void restoreSession();
  });
  void restoreSession();
}

/**
 * Sign in with a name and a password.
 *
 * @throws `ApiError` if the server refuses them.
 */
export async function signIn(credentials: Credentials): Promise<void> {
  setSignedIn(await unwrap(api.POST("/api/v1/session", { body: credentials })));
}

/**
 * Create the first admin and sign them in.
 *
 * @throws `ApiError` if the server refuses the set-up token, the name or the password.
 */
export async function setUp(body: FirstAdmin): Promise<void> {
  setSignedIn(await unwrap(api.POST("/api/v1/set-up", { body })));
}

/**
 * Change the signed-in user's password, and reload their account.
 *
 * @throws `ApiError` if the server refuses the current or the new password.
 */
export async function setPassword(body: PasswordChange): Promise<void> {
  await unwrap(api.PUT("/api/v1/account/password", { body }));
  session.value = { status: "signed-in", account: await unwrap(api.GET("/api/v1/session")) };
}

/**
 * End the session, clear the cached data and go to the start page.
 *
 * @throws `ApiError` if the request fails. The user is then still signed in.
 */
export async function signOut(): Promise<void> {
  await unwrap(api.DELETE("/api/v1/session"));
  setSignedOut();
  navigate(links.home());
}

async function restoreSession(): Promise<void> {
  const [, kind, token] = ONE_TIME_LINK.exec(location.hash) ?? [];
  if (kind) location.replace(links.home());
  if (kind === "set-up" && token) {
    session.value = { status: "setting-up", token };
    return;
  }
  session.value = { status: "checking" };
  let linkFailure: string | undefined;
  if (token) {
    try {
      return setSignedIn(await unwrap(api.POST("/api/v1/session/link", { body: { token } })));
    } catch (error) {
      // The link may already have been used in this browser, in which case the session cookie is
      // still valid.
      linkFailure = (error as Error).message;
    }
  }
  try {
    setSignedIn(await unwrap(api.GET("/api/v1/session")));
  } catch (error) {
    setSignedOut(hasCode(error, "unauthorized") ? linkFailure : (error as Error).message);
  }
}

function setSignedIn(account: Account): void {
  queryClient.clear();
  session.value = { status: "signed-in", account };
}

function setSignedOut(reason?: string): void {
  queryClient.clear();
  session.value = { status: "signed-out", reason };
}
