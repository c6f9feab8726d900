import type { Account, Role } from "../../api/schema";
import { session } from "./session";

// The server enforces access. These groups only hide the pages and controls that it would refuse.
/** The roles that manage users and read the audit log. */
export const ADMIN_ROLES: readonly Role[] = ["admin"];
/** The roles that care for patients and rate their recordings. */
export const CLINICAL_ROLES: readonly Role[] = ["admin", "clinician"];
/** The roles that can list and replay recordings. */
export const RECORDING_READER_ROLES: readonly Role[] = [...CLINICAL_ROLES, "researcher"];
/** The roles that run studies and train scorers. */
export const RESEARCH_ROLES: readonly Role[] = ["admin", "researcher"];
/** The roles that rate anonymous clips. */
export const RATER_ROLES: readonly Role[] = ["rater"];
/** Every role. */
export const ALL_ROLES: readonly Role[] = [...RECORDING_READER_ROLES, "rater"];

/** Return the signed-in user's account, or undefined if nobody is signed in. */
export function currentUser(): Account | undefined {
  return session.value.status === "signed-in" ? session.value.account : undefined;
}

/** Return whether the signed-in user has one of the roles. */
export function hasRole(roles: readonly Role[]): boolean {
  return roles.some((role) => role === currentUser()?.role);
}

/** Return the path of the start page for the signed-in user's role. */
export function homePath(): string {
  if (hasRole(CLINICAL_ROLES)) return "/patients";
  if (hasRole(RECORDING_READER_ROLES)) return "/recordings";
  return currentUser()?.in_study ? "/sitting" : "/clips";
}
