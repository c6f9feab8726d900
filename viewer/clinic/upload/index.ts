/**
 * Uploading sensor files, with a preview of what the server detects in them. Start reading at
 * `upload-page.tsx`.
 *
 * @packageDocumentation
 */

export { UploadPage } from "./upload-page";
