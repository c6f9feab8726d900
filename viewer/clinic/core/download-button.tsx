import { useMutation } from "@tanstack/preact-query";
import { Download as Icon } from "lucide-preact";
import { fetchFile } from "../../api/client";
import { ErrorMessage } from "./forms";

const OBJECT_URL_LIFETIME_MS = 60_000;

/**
 * A download button for a file that is slow to generate or may be refused. Unlike a plain link, it
 * shows progress and errors.
 */
export function DownloadButton({ href, children }: { href: string; children: string }) {
  const download = useMutation({
    async mutationFn() {
      const file = await fetchFile(href);
      const link = document.createElement("a");
      Object.assign(link, { href: URL.createObjectURL(file), download: file.name }).click();
      setTimeout(() => URL.revokeObjectURL(link.href), OBJECT_URL_LIFETIME_MS);
    },
  });
  return (
    <>
      <button
        type="button"
        class="button small"
        disabled={download.isPending}
        onClick={() => download.mutate()}
      >
        <Icon />
        {download.isPending ? "Preparing…" : children}
      </button>
      <ErrorMessage of={download} />
    </>
  );
}
