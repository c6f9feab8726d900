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
 * Prepare the home screen icon, register the service worker and listen for the install prompt. The
 * last two do not work with an untrusted certificate, and the page then runs without them.
 *
 * @param token - The token of the patient's link, if the page has one.
 */
export function prepareInstallation(token: string | null): void {
  // On an iPhone, a home screen app has separate storage, so its icon must open the full link.
  // Without a manifest, the icon opens the page's address. WebKit keeps the first manifest that a
  // page links, even after the link is removed, so an iPhone must never see one.
  if (!("standalone" in navigator)) linkManifest();
  else if (token) history.replaceState(history.state, "", `#${token}`);

  addEventListener("beforeinstallprompt", (event) => {
    event.preventDefault();
    installPrompt.value = event as Event & { prompt(): Promise<unknown> };
  });
  navigator.serviceWorker?.register("/offline.js", { scope: "/p" }).catch(() => {});
}

function linkManifest(): void {
  const href = document.querySelector<HTMLMetaElement>("meta[name=app-manifest]")?.content;
  document.head.append(Object.assign(document.createElement("link"), { rel: "manifest", href }));
}
