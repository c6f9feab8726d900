/**
 * The patient's page, which guides a patient through their tasks on a phone and records them,
 * online or offline. Start reading at `app.tsx`, then `screens/visit.tsx`.
 *
 * Each folder imports only from those listed after it. Its entry module is in brackets: `screens`
 * (visit.tsx), `bluetooth` (sensors.ts), `camera` (take.ts), `check` (check.ts), `standing`
 * (take.tsx), `controls` (button.tsx), `sensing` (recorder.ts), `outbox` (outbox.ts), `install`
 * (install.ts), `core` (profile.ts), `store` (database.ts).
 *
 * @packageDocumentation
 */

import "./patient.css";
import { render } from "preact";
import { App } from "./app";
import { blockingProblem, openProfile, refreshProfile, token } from "./core/profile";
import { prepareInstallation } from "./install/install";
import { flush } from "./outbox/outbox";

render(<App />, document.body);
// A long press must not open a context menu over the page.
addEventListener("contextmenu", (event) => event.preventDefault());
// Opening another patient's link in this tab changes only the URL fragment, which does not reload
// the page by itself.
addEventListener("hashchange", () => location.reload());
// Network errors are all handled where they occur. IndexedDB errors are not, and are caught here.
addEventListener("unhandledrejection", ({ reason }) => {
  if (reason instanceof DOMException && /Quota|Unknown|InvalidState/.test(reason.name)) {
    blockingProblem.value = "storage";
  }
});

if (isSecureContext) {
  start().catch(() => {
    blockingProblem.value = "storage";
  });
} else {
  blockingProblem.value = "insecure";
}

async function start(): Promise<void> {
  prepareInstallation(token);
  await openProfile();
  await flush();
  navigator.storage?.persist?.().catch(() => {});
  const refresh = () => document.hidden || void refreshProfile().then(flush);
  addEventListener("online", refresh);
  document.addEventListener("visibilitychange", refresh);
}
