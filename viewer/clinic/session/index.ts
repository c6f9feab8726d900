/**
 * Signing in and out, creating the first admin, and checking the user's role. Start reading at
 * `session.ts`, then `roles.ts`.
 *
 * @packageDocumentation
 */

export { SetUpPage } from "./set-up-page";
export { SignInPage } from "./sign-in-page";
