/**
 * The staff's pages, for clinicians, researchers, raters and admins. Start reading at the route
 * table in `app.tsx`.
 *
 * Each feature is a folder whose `index.ts` says what it does and exports its pages. `core` holds
 * what all features share. Features may import each other in one direction only, which `npm run
 * lint` checks.
 *
 * @packageDocumentation
 */

import "../ui/base.css";
import { QueryClientProvider } from "@tanstack/preact-query";
import { render } from "preact";
import { App } from "./app";
import { queryClient } from "./core/queries";
import { startSession } from "./session/session";

startSession();
render(
  <QueryClientProvider client={queryClient}>
    <App />
  </QueryClientProvider>,
  document.body,
);
