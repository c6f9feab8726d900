import "./patient.css";
import { render } from "preact";
import { App } from "./app";
import { prepareInstallation } from "./install/install";
import { flush } from "./outbox/outbox";
import { obstacle, openProfile, refreshProfile } from "./profile";

render(<App />, document.body);
// A long press must open no menu over the page.
addEventListener("contextmenu", (event) => event.preventDefault());
// Another link, opened in this tab, changes only the fragment.
addEventListener("hashchange", () => location.reload());
// Failures of the network are all handled where they happen. The store's end up here.
addEventListener("unhandledrejection", ({ reason }) => {
  if (reason instanceof DOMException && /Quota|Unknown|InvalidState/.test(reason.name)) {
    obstacle.value = "storage";
  }
});

if (isSecureContext) {
  open().catch(() => {
    obstacle.value = "storage";
  });
} else {
  obstacle.value = "insecure";
}

async function open(): Promise<void> {
  prepareInstallation();
  await openProfile();
  await flush();
  navigator.storage?.persist?.().catch(() => {});
  const refresh = () => document.hidden || void refreshProfile().then(flush);
  addEventListener("online", refresh);
  document.addEventListener("visibilitychange", refresh);
}
