/**
 * The live view of a recording in progress. Start reading at `live-page.tsx`; frames pass from
 * `socket.ts` through `jitter-buffer.ts` to the signals of `feed.ts`.
 *
 * @packageDocumentation
 */

export { LivePage } from "./live-page";
