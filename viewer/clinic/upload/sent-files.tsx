import { useContext, useEffect, useMemo, useRef, useState } from "preact/hooks";
import { Callout } from "../../ui/feedback";
import { UploadContext } from "./context";
import { FileInspection, type InspectionProps } from "./file-inspection";
import { formatMegabytes, ProgressBar } from "./progress-bar";
import { Transfer, totalBytes } from "./transfer";

/**
 * The inspection of one sensor's files. Large files are sent at once, and are then inspected and
 * read where they lie on the server.
 */
export function SentFiles(props: InspectionProps) {
  const { patient, singleRequestBytes } = useContext(UploadContext);
  if (!singleRequestBytes) return null;
  if (totalBytes(props.files) <= singleRequestBytes) return <FileInspection {...props} />;
  if (!patient) return <Callout tone="info">Choose the patient to start sending.</Callout>;
  return <LargeFiles key={patient} {...props} />;
}

function LargeFiles(props: InspectionProps) {
  const transfer = useTransfer(props);
  const { status, sentBytes, id, error } = transfer.state;
  const sizeBytes = totalBytes(props.files);
  // The inspection stays while the files are sent again, so that its options are not lost.
  const sentId = useRef<string | undefined>(undefined);
  if (status === "sent") sentId.current = id;
  return (
    <>
      {status !== "sent" && (
        <div class="file-inspection stack tight">
          {status === "stopped" ? (
            <>
              <Callout tone={error ? "danger" : "info"}>
                {error?.message ?? "The sending was cancelled, and the server keeps nothing of it."}
              </Callout>
              <div>
                <button type="button" class="button" onClick={() => start(transfer)}>
                  Send again
                </button>
              </div>
            </>
          ) : (
            <ProgressBar
              label={status === "sending" ? "Sending" : "Waiting for the connection"}
              share={sentBytes / sizeBytes}
              note={`${formatMegabytes(sentBytes)} of ${formatMegabytes(sizeBytes)}. If you leave this page, choose the same file again to go on.`}
              onCancel={() => transfer.discard()}
            />
          )}
        </div>
      )}
      {sentId.current && <FileInspection {...props} upload={sentId.current} />}
    </>
  );
}

/** Send the files while the component is shown, and render it whenever the state changes. */
function useTransfer({ files, placement }: InspectionProps): Transfer {
  const { patient, chunkBytes, transfers, onUpload } = useContext(UploadContext);
  const transfer = useMemo(() => new Transfer(patient, files, chunkBytes), [patient, files]);
  const [, setState] = useState(transfer.state);
  useEffect(() => {
    const page = location.hash;
    transfer.listeners.add(() => setState(transfer.state));
    start(transfer);
    // Other files or another patient make these useless. Leaving the page does not.
    return () => (location.hash === page ? void transfer.discard() : transfer.pause());
  }, [transfer]);
  useEffect(() => {
    transfers.set(placement, transfer);
    return () => {
      if (transfers.get(placement) === transfer) transfers.delete(placement);
    };
  }, [placement, transfer]);
  const { id } = transfer.state;
  useEffect(() => {
    if (id) onUpload(id);
  }, [id]);
  return transfer;
}

function start(transfer: Transfer): void {
  transfer.send().catch(() => {}); // The transfer's state holds the error.
}
