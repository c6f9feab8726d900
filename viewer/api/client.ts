/**
 * The typed client of the server's HTTP API, shared by the clinic's pages and the patient's page.
 * Start reading here. `schema.d.ts` is generated from the OpenAPI document by `npm run api`, and
 * `time.ts` formats times as the API expects them.
 *
 * @packageDocumentation
 */

import createClient from "openapi-fetch";
import type { ErrorCode, Problem, paths } from "./schema";

/**
 * A failed request. `code` is the API's error code, or `unreachable` if no valid reply came. The
 * message can be shown to the user.
 */
export class ApiError extends Error {
  override readonly name = "ApiError";

  constructor(
    readonly code: ErrorCode | "unreachable",
    message: string,
  ) {
    super(message);
  }
}

/** The API client. Pass its calls to {@link unwrap}, which turns failures into exceptions. */
export const api = createClient<paths>();

interface FetchResult<Body> {
  data?: Body;
  /** A proxy in front of the server may answer with plain text instead of a `Problem`. */
  error?: Problem | string;
  response: Response;
}

/**
 * Return the body of a successful reply.
 *
 * @param request - A call of {@link api}.
 * @throws {@link ApiError} if the server cannot be reached or answers with an error status.
 */
export async function unwrap<Body>(request: Promise<FetchResult<Body>>): Promise<Body> {
  const { data, error, response } = await request.catch(() => {
    throw new ApiError("unreachable", "The server cannot be reached. Check the connection.");
  });
  if (response.ok) return data as Body;
  if (typeof error === "object" && error.code) throw new ApiError(error.code, error.message);
  throw new ApiError("unreachable", `The server answered with status ${response.status}.`);
}

/**
 * Call a route that takes or returns a file, and return the reply as a file.
 *
 * @param url - The route, with its query string.
 * @param request - The method and body, as for `fetch`.
 * @returns The body, named as in the `Content-Disposition` header.
 * @throws {@link ApiError} if the server cannot be reached or answers with an error status.
 */
export async function fetchFile(url: string, request?: RequestInit): Promise<File> {
  async function fetchResult(): Promise<FetchResult<File>> {
    const response = await fetch(url, request);
    if (!response.ok) return { response, error: await response.json().catch(() => "") };
    const name = /filename="(.+)"/.exec(response.headers.get("Content-Disposition") ?? "")?.[1];
    const content = await response.blob();
    return { response, data: new File([content], name ?? "file", { type: content.type }) };
  }
  return unwrap(fetchResult());
}

/** Return whether `error` is an {@link ApiError} with the given code. */
export function hasCode(error: unknown, code: ApiError["code"]): boolean {
  return error instanceof ApiError && error.code === code;
}
