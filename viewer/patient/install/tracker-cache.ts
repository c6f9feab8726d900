/** The cache of the hand tracker's files. `worker.ts` has its own copy of this name. */
const TRACKER_CACHE = "tracker";

/**
 * Keep the hand tracker's `files` for offline use, and delete those of an earlier version. Call it
 * after the tracker has loaded, when the browser's HTTP cache has them. If the phone has no room,
 * the tracker still works online.
 */
export async function keepTrackerOffline(files: string[]): Promise<void> {
  try {
    const cache = await caches.open(TRACKER_CACHE);
    const kept = (await cache.keys()).map(({ url }) => new URL(url).pathname);
    await Promise.all(kept.map((path) => files.includes(path) || cache.delete(path)));
    await cache.addAll(files.filter((path) => !kept.includes(path)));
  } catch {
    // The next task with the camera tries again.
  }
}
