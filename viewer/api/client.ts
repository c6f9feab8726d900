import createClient from "openapi-fetch";
import type { ErrorCode, Problem, paths } from "./schema";

/** A request that failed. The message is written for the person at the screen. */
export class ApiError extends Error {
  override readonly name = "ApiError";

  constructor(
    readonly code: ErrorCode | "unreachable",
    message: string,
  ) {
    super(message);
  }
}

export const api = createClient<paths>();

interface Outcome<Body> {
  data?: Body;
  /** A proxy in front of the server answers with text instead of a `Problem`. */
  error?: Problem | string;
  response: Response;
}

/** The body of a successful reply. Anything else becomes an `ApiError`. */
export async function unwrap<Body>(request: Promise<Outcome<Body>>): Promise<Body> {
  const { data, error, response } = await request.catch(() => {
    throw new ApiError("unreachable", "The server cannot be reached. Check the connection.");
  });
  if (response.ok) return data as Body;
  if (typeof error === "object" && error.code) throw new ApiError(error.code, error.message);
  throw new ApiError("unreachable", `The server answered with status ${response.status}.`);
}

/** For the routes that take or give a file. */
export async function fetchFile(url: string, request?: RequestInit): Promise<File> {
  async function outcome(): Promise<Outcome<File>> {
    const response = await fetch(url, request);
    if (!response.ok) return { response, error: await response.json().catch(() => "") };
    const name = /filename="(.+)"/.exec(response.headers.get("Content-Disposition") ?? "")?.[1];
    const content = await response.blob();
    return { response, data: new File([content], name ?? "file", { type: content.type }) };
  }
  return unwrap(outcome());
}

export function hasCode(error: unknown, code: ApiError["code"]): boolean {
  return error instanceof ApiError && error.code === code;
}
