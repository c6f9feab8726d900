// The service worker caches the page so that it opens offline. It never handles API requests. A new
// version takes over only when all old pages are closed, so a page never mixes files of two
// versions.

/**
 * The files to cache, prepended by `plugin.ts`. Their names contain hashes, so the list identifies
 * a version.
 */
declare const FILES: string[];

// These types are declared by hand, because TypeScript cannot load its WebWorker and DOM libraries
// together.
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
/** `tracker-cache.ts` fills this cache. It outlasts updates of the page, because it is large. */
const TRACKER_CACHE = "tracker";

worker.addEventListener("install", (event) => {
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll([PAGE, ...FILES])));
});

worker.addEventListener("activate", (event) => {
  event.waitUntil(deleteOldCaches().then(() => worker.clients.claim()));
});

worker.addEventListener("fetch", (event) => {
  const { pathname } = new URL(event.request.url);
  // The tracker's files are in a folder. A script of the page may have a name that starts alike.
  const isTracker = /^\/assets\/tracker-[^/]+\//.test(pathname);
  if (pathname === PAGE || FILES.includes(pathname) || isTracker) {
    const cacheName = isTracker ? TRACKER_CACHE : CACHE;
    const cached = caches.match(pathname, { cacheName, ignoreVary: true });
    event.respondWith(cached.then((response) => response ?? fetch(event.request)));
  }
});

async function deleteOldCaches(): Promise<void> {
  for (const name of await caches.keys()) {
    if (name !== CACHE && name !== TRACKER_CACHE) await caches.delete(name);
  }
}

export {};
