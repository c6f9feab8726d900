/**
 * User accounts: a user's own password and tokens, the admin's list of users, and the audit log.
 * Start reading at `users-page.tsx`.
 *
 * @packageDocumentation
 */

export { AccountPage } from "./account-page";
export { AuditPage } from "./audit-page";
export { UsersPage } from "./users-page";
