import { signal } from "@preact/signals";

/** Set while the browser offers to put the page on the home screen. */
export const installOffer = signal<{ prompt(): Promise<unknown> }>();

/** None of this works under an untrusted certificate, and the page does without. */
export function prepareInstallation(): void {
  // An iPhone's home screen has storage of its own, so its icon must open the whole link.
  // It does where there is no manifest to say otherwise.
  if ("standalone" in navigator) document.querySelector("link[rel=manifest]")?.remove();

  addEventListener("beforeinstallprompt", (event) => {
    event.preventDefault();
    installOffer.value = event as Event & { prompt(): Promise<unknown> };
  });
  navigator.serviceWorker?.register("/offline.js", { scope: "/p" }).catch(() => {});
}
