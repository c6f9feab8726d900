import type { Account, Role } from "../../api/schema";
import { session } from "./session";

// These only spare people the controls that the server would refuse them.
export const ADMIN: readonly Role[] = ["admin"];
export const CLINIC: readonly Role[] = ["admin", "clinician"];
export const READERS: readonly Role[] = [...CLINIC, "researcher"];
export const RESEARCH: readonly Role[] = ["admin", "researcher"];
export const RATER: readonly Role[] = ["rater"];
export const EVERYONE: readonly Role[] = [...READERS, "rater"];

export function me(): Account | undefined {
  return session.value.status === "signed-in" ? session.value.account : undefined;
}

export function may(roles: readonly Role[]): boolean {
  return roles.some((role) => role === me()?.role);
}

export function homePath(): string {
  if (may(CLINIC)) return "/patients";
  if (may(READERS)) return "/recordings";
  return me()?.in_study ? "/sitting" : "/clips";
}
