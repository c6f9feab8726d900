import { signal } from "@preact/signals";
import { api, hasCode, unwrap } from "../../api/client";
import type { Account, Credentials, FirstAdmin, PasswordChange } from "../../api/schema";
import { queryClient } from "../queries";
import { links, navigate } from "../routes";

type Session =
  | { status: "checking" }
  | { status: "setting-up"; token: string }
  | { status: "signed-in"; account: Account }
  | { status: "signed-out"; reason?: string };

const ONE_TIME_LINK = /^#(sign-in|set-up)=(.*)$/;

/** Signing in takes a page's place and leaves the address alone, so one returns to where one was. */
export const session = signal<Session>({ status: "checking" });

export function startSession(): void {
  api.use({
    onResponse({ response }) {
      if (response.status === 401 && session.value.status === "signed-in") {
        close("Your session has ended. Sign in to go on where you were.");
      }
    },
  });
  // A link pasted into an open tab changes only the fragment, and loads nothing.
  addEventListener("hashchange", () => {
    if (ONE_TIME_LINK.test(location.hash)) void restore();
  });
  void restore();
}

export async function signIn(credentials: Credentials): Promise<void> {
  open(await unwrap(api.POST("/api/v1/session", { body: credentials })));
}

export async function setUp(body: FirstAdmin): Promise<void> {
  open(await unwrap(api.POST("/api/v1/set-up", { body })));
}

export async function setPassword(body: PasswordChange): Promise<void> {
  await unwrap(api.PUT("/api/v1/account/password", { body }));
  session.value = { status: "signed-in", account: await unwrap(api.GET("/api/v1/session")) };
}

export async function signOut(): Promise<void> {
  await unwrap(api.DELETE("/api/v1/session"));
  close();
  navigate(links.home());
}

async function restore(): Promise<void> {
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
      return open(await unwrap(api.POST("/api/v1/session/link", { body: { token } })));
    } catch (error) {
      // The link may have been used in this very browser, whose cookie is then still good.
      linkFailure = (error as Error).message;
    }
  }
  try {
    open(await unwrap(api.GET("/api/v1/session")));
  } catch (error) {
    close(hasCode(error, "unauthorized") ? linkFailure : (error as Error).message);
  }
}

function open(account: Account): void {
  queryClient.clear();
  session.value = { status: "signed-in", account };
}

function close(reason?: string): void {
  queryClient.clear();
  session.value = { status: "signed-out", reason };
}
