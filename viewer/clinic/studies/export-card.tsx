import type { ExportFormat } from "../../api/schema";
import { DownloadButton } from "../core/download-button";
import { Card } from "../core/page";
import { queryString } from "../core/routes";

const FORMATS: [ExportFormat, string][] = [
  ["csv", "Tables (CSV)"],
  ["bids", "Samples (Motion-BIDS)"],
  ["fhir", "Scores (FHIR R4)"],
  ["glb", "Replays (GLB)"],
  ["bvh", "Replays (BVH)"],
];

/**
 * A card with the downloads of one study's data, or of all research data if `study` is not given.
 */
export function ExportCard({ study }: { study?: string }) {
  return (
    <Card title={study ? "Export this study" : "Export all research data"}>
      <p class="muted">
        Exports include only patients who consent to research, under pseudonyms and with shifted
        dates. Motion data is still personal data.
      </p>
      <div class="row">
        {study && (
          <DownloadButton href={`/api/v1/studies/${study}/report`}>Report (HTML)</DownloadButton>
        )}
        {FORMATS.map(([format, name]) => (
          <DownloadButton key={format} href={`/api/v1/export${queryString({ format, study })}`}>
            {name}
          </DownloadButton>
        ))}
      </div>
    </Card>
  );
}
