import { api, hasCode, unwrap } from "../../api/client";
import type { Upload } from "../../api/schema";

const MAX_RETRY_DELAY_MS = 8000;

export interface TransferState {
  status: "sending" | "reconnecting" | "sent" | "stopped";
  sentBytes: number;
  /** The upload's id, once the server has given one. */
  id?: string;
  /** Why it stopped, unless it was cancelled. */
  error?: Error;
}

/** Return the size of `files` together. */
export function totalBytes(files: File[]): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

/**
 * Sends one sensor's files in chunks. It waits out a lost connection or a restart of the server.
 * The server recognises the files, so a new transfer goes on where an earlier one ended.
 */
export class Transfer {
  state: TransferState = { status: "sending", sentBytes: 0 };
  readonly listeners = new Set<() => void>();
  private attempt = new AbortController();
  private running: Promise<string> | undefined;

  constructor(
    readonly patient: string,
    readonly files: File[],
    private readonly chunkBytes: number,
  ) {}

  /** Send what the server lacks, unless that is under way, and return the upload's id. */
  send(): Promise<string> {
    this.running ??= this.run().finally(() => {
      this.running = undefined;
    });
    return this.running;
  }

  /** Stop sending. The server keeps what it has for a day. */
  pause(): void {
    this.attempt.abort();
  }

  /** Stop sending, and have the server delete what it has. */
  async discard(): Promise<void> {
    this.pause();
    await this.running?.catch(() => {});
    const { id } = this.state;
    this.update({ status: "stopped", sentBytes: 0 });
    // If this fails, the server deletes the upload when it expires.
    if (id) await api.DELETE("/api/v1/uploads/{id}", { params: { path: { id } } }).catch(() => {});
  }

  private async run(): Promise<string> {
    this.attempt = new AbortController();
    const { signal } = this.attempt;
    let upload: Upload | undefined;
    let failures = 0;
    while (true) {
      try {
        signal.throwIfAborted();
        upload = await (upload ? this.sendChunk(upload, signal) : this.begin());
        const isSent = upload.offset_bytes === upload.size_bytes;
        const status = isSent ? "sent" : "sending";
        if (upload.offset_bytes > this.state.sentBytes) failures = 0;
        this.update({ status, sentBytes: upload.offset_bytes, id: upload.id });
        if (isSent) return upload.id;
      } catch (error) {
        const isPassing = hasCode(error, "unreachable") || hasCode(error, "conflict");
        if (signal.aborted || !isPassing) {
          const { sentBytes, id } = this.state;
          const cause = signal.aborted ? {} : { error: error as Error };
          this.update({ status: "stopped", sentBytes, ...(id && { id }), ...cause });
          throw cause.error ?? new Error("The upload was cancelled.");
        }
        // The server may have stored the chunk although its reply was lost, so it is asked again.
        upload = undefined;
        this.update({ ...this.state, status: "reconnecting" });
        await delay(Math.min(250 * 2 ** failures++, MAX_RETRY_DELAY_MS), signal);
      }
    }
  }

  private begin(): Promise<Upload> {
    const body = {
      patient: this.patient,
      files: this.files.map(({ name, size }) => ({ name, size_bytes: size })),
      fingerprint: this.files.map(({ lastModified }) => lastModified).join(),
    };
    return unwrap(api.POST("/api/v1/uploads", { body }));
  }

  private async sendChunk({ id, offset_bytes }: Upload, signal: AbortSignal): Promise<Upload> {
    // The chunk is read first, or an unreadable file would look like a lost connection.
    const chunk = await new Blob(this.files)
      .slice(offset_bytes, offset_bytes + this.chunkBytes)
      .arrayBuffer()
      .catch(() => {
        throw new Error("The file was changed or removed while it was sent. Choose it again.");
      });
    return unwrap(
      api.PATCH("/api/v1/uploads/{id}", {
        params: { path: { id }, query: { offset_bytes } },
        headers: { "Content-Type": "application/offset+octet-stream" },
        body: "",
        bodySerializer: () => chunk,
        signal,
      }),
    );
  }

  private update(state: TransferState): void {
    this.state = state;
    for (const listener of this.listeners) listener();
  }
}

/** Wait for `ms` milliseconds, or until `signal` aborts. */
function delay(ms: number, signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve) => {
    setTimeout(resolve, ms);
    signal.addEventListener("abort", resolve, { once: true });
  });
}
