import type { ExportFormat } from "../../api/schema";
import { Download } from "../download";
import { Card } from "../page";
import { search } from "../routes";

const FORMATS: [ExportFormat, string][] = [
  ["csv", "Tables (CSV)"],
  ["bids", "Samples (Motion-BIDS)"],
  ["fhir", "Scores (FHIR R4)"],
  ["glb", "Replays (GLB)"],
  ["bvh", "Replays (BVH)"],
];

export function ExportCard({ study }: { study?: string }) {
  return (
    <Card title={study ? "Export this study" : "Export all research data"}>
      <p class="muted">
        Of patients who consent to research, under pseudonyms and with shifted dates. Motion data is
        still personal data.
      </p>
      <div class="row">
        {study && <Download href={`/api/v1/studies/${study}/report`}>Report (HTML)</Download>}
        {FORMATS.map(([format, name]) => (
          <Download key={format} href={`/api/v1/export${search({ format, study })}`}>
            {name}
          </Download>
        ))}
      </div>
    </Card>
  );
}
