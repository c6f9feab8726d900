import { Printer } from "lucide-preact";
import type { IssuedLinks } from "../../api/schema";
import { CopyField } from "../../ui/controls";
import { Callout } from "../../ui/feedback";
import "./link-sheet.css";

const QUIET_ZONE_MODULES = 4;

/** A newly issued patient link, to scan from the screen as a QR code, copy or print. */
export function LinkSheet({ links, onDone }: { links: IssuedLinks; onDone: () => void }) {
  return (
    <>
      <div class="link-sheet stack">
        <h2 class="print-only">Kinetar: {links.code}</h2>
        <QrCode rows={links.link_qr} />
        <p class="print-only">
          Open your phone’s camera, point it at this code, and tap the link that appears. Keep this
          sheet: it works again and again. Do not pass it on.
        </p>
        <p class="print-only" lang="de">
          Öffnen Sie die Kamera Ihres Handys, richten Sie sie auf diesen Code und tippen Sie auf den
          Link, der erscheint. Heben Sie dieses Blatt auf: Es gilt immer wieder. Geben Sie es nicht
          weiter.
        </p>
        <p class="print-only note">{links.link}</p>
      </div>
      {!links.link.startsWith("https:") && (
        <Callout tone="caution">
          Phones need HTTPS. For a trial, start the server with <code>--lan</code>.
        </Callout>
      )}
      <CopyField
        label="Patient’s link"
        hint="The link is shown only now. Anyone who has it can send and read this patient’s recordings."
        value={links.link}
      />
      <CopyField label="Push URL for Sensor Logger" value={links.push_url} />
      <div class="row">
        <button type="button" class="button primary" onClick={onDone}>
          Done
        </button>
        <button type="button" class="button" onClick={() => print()}>
          <Printer />
          Print the sheet
        </button>
      </div>
    </>
  );
}

function QrCode({ rows }: { rows: string[] }) {
  const dark = rows.flatMap((row, y) =>
    [...row].map((module, x) => (module === "1" ? `M${x} ${y}h1v1h-1z` : "")),
  );
  const size = rows.length + 2 * QUIET_ZONE_MODULES;
  return (
    <svg
      class="qr-code"
      viewBox={`${-QUIET_ZONE_MODULES} ${-QUIET_ZONE_MODULES} ${size} ${size}`}
      role="img"
      aria-label="The link as a QR code"
    >
      <path d={dark.join("")} />
    </svg>
  );
}
