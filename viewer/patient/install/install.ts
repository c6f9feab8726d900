/**
 * Makes the patient's page an installable app that opens offline. Start reading here; `worker.ts`
 * is the service worker, and `plugin.ts` the Vite plug-in that gives it its list of files.
 *
 * @packageDocumentation
 */

import { signal } from "@preact/signals";

/**
 * The browser's `beforeinstallprompt` event, while it offers to add the page to the home screen.
 */
export const installPrompt = signal<{ prompt(): Promise<unknown> }>();

/**
 * Register the service worker and listen for the install prompt. Neither works with an untrusted
 * certificate, and the page then runs without them.
 */
export function prepareInstallation(): void {
  // On an iPhone, a home screen app has separate storage, so its icon must open the full link with
  // the token. Safari does that only if there is no manifest with a `start_url`.
  if ("standalone" in navigator) document.querySelector("link[rel=manifest]")?.remove();

  addEventListener("beforeinstallprompt", (event) => {
    event.preventDefault();
    installPrompt.value = event as Event & { prompt(): Promise<unknown> };
  });
  navigator.serviceWorker?.register("/offline.js", { scope: "/p" }).catch(() => {});
}
