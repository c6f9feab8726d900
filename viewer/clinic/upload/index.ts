/**
 * Uploading sensor files, with a preview of what the server detects in them, and the landmarks that
 * the browser tracks in a video. Start reading at `upload-page.tsx`.
 *
 * @packageDocumentation
 */

export { UploadPage } from "./upload-page";
