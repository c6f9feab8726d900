// The service worker: it lets the page open without a connection, and never touches the API.
// A new version takes over once the old pages are closed, so a page's files always match.

/** Put in front by the build. Their names hold hashes, so together they name a version. */
declare const FILES: string[];

// TypeScript cannot load the types of workers beside those of pages.
interface WorkerEvent extends Event {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}
const worker = self as unknown as {
  clients: { claim(): Promise<void> };
  addEventListener(type: string, listener: (event: WorkerEvent) => void): void;
};

const PAGE = "/p";
const CACHE = `page ${FILES.join(" ")}`;

worker.addEventListener("install", (event) => {
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll([PAGE, ...FILES])));
});

worker.addEventListener("activate", (event) => {
  event.waitUntil(dropOlderVersions().then(() => worker.clients.claim()));
});

worker.addEventListener("fetch", (event) => {
  const { pathname } = new URL(event.request.url);
  if (pathname === PAGE || FILES.includes(pathname)) {
    const kept = caches.match(pathname, { cacheName: CACHE, ignoreVary: true });
    event.respondWith(kept.then((response) => response ?? fetch(event.request)));
  }
});

async function dropOlderVersions(): Promise<void> {
  for (const name of await caches.keys()) {
    if (name !== CACHE) await caches.delete(name);
  }
}

export {};
