interface Props {
  label: string;
  /** The fraction that is done, from 0 to 1. */
  share: number;
  note?: string;
  onCancel?: (() => void) | undefined;
}

/** The progress of a long step, with a button that cancels it. */
export function ProgressBar({ label, share, note, onCancel }: Props) {
  return (
    <>
      <p role="status">{label}…</p>
      <div class="row upload-progress">
        <progress aria-label={label} value={share} />
        {onCancel && (
          <button type="button" class="button" onClick={onCancel}>
            Cancel
          </button>
        )}
      </div>
      {note && <p class="note">{note}</p>}
    </>
  );
}

/** Format a size in megabytes. */
export function formatMegabytes(bytes: number): string {
  return `${(bytes / 1e6).toLocaleString("en", { maximumFractionDigits: bytes < 1e7 ? 1 : 0 })} MB`;
}
