import { useMutation } from "@tanstack/preact-query";
import { Download as Icon } from "lucide-preact";
import { fetchFile } from "../api/client";
import { Failure } from "./forms";

const KEPT_MS = 60_000;

/** For a file that takes a while to make, or may be refused: a plain link would show neither. */
export function Download({ href, children }: { href: string; children: string }) {
  const getting = useMutation({
    async mutationFn() {
      const file = await fetchFile(href);
      const link = document.createElement("a");
      Object.assign(link, { href: URL.createObjectURL(file), download: file.name }).click();
      setTimeout(() => URL.revokeObjectURL(link.href), KEPT_MS);
    },
  });
  return (
    <>
      <button
        type="button"
        class="button small"
        disabled={getting.isPending}
        onClick={() => getting.mutate()}
      >
        <Icon />
        {getting.isPending ? "Preparing…" : children}
      </button>
      <Failure of={getting} />
    </>
  );
}
