import { useQuery } from "@tanstack/preact-query";
import { CircleAlert, CircleCheck, CircleHelp, TriangleAlert } from "lucide-preact";
import type { CheckOutcome, DeviceCheck, DeviceFindings } from "../../api/schema";
import { Badge, Callout } from "../../ui/feedback";
import { formatDateTime } from "../core/format";
import { Card, QueryView } from "../core/page";
import { links } from "../core/routes";
import { deviceChecksQuery } from "./queries";

const OUTCOMES = {
  passed: { tone: "good", icon: CircleCheck, item: "Passed", verdict: "Ready" },
  limited: { tone: "caution", icon: TriangleAlert, item: "Limited", verdict: "Works, with limits" },
  "not-tested": { tone: "neutral", icon: CircleHelp, item: "Not tested", verdict: "Not complete" },
  failed: { tone: "danger", icon: CircleAlert, item: "Failed", verdict: "Not ready" },
} as const;

const ITEMS: Record<keyof DeviceFindings, [label: string, remedy: string]> = {
  permission: ["Sensor permission", "Allow motion sensors. On an iPhone, restart the browser."],
  gyroscope: ["Gyroscope", "Use another phone."],
  rate: ["Sample rate", "Quick movement may read too slow. Switch off the battery saver."],
  signs: ["Signs", "Replays and sides may be mirrored. Check again, then try another browser."],
  axes: ["Axes", "Replays and measures may be wrong. Check again, then try another browser."],
  sound: ["Sound", "The patient heard no cues. Switch off silent mode and turn the volume up."],
  wake_lock: ["Screen stays on", "Set Auto-Lock or the screen timeout to 5 minutes."],
  storage: ["Storage", "Free some space, and leave private browsing."],
  socket: ["Live connection", "There is no live view. Check the network, proxy and certificate."],
};

/** A card with the newest check of a patient's phone, and the verdicts of earlier ones. */
export function DeviceCheckCard({ code }: { code: string }) {
  return (
    <Card title="Phone check">
      <QueryView query={useQuery(deviceChecksQuery(code))} subject="the phone check">
        {({ items: [newest, ...earlier] }) => (
          <>
            {newest && <Verdict check={newest} />}
            {newest && <Findings findings={newest.findings} />}
            <p class="muted">
              {!newest && "The patient’s phone has not been checked. "}
              To run a check, open the patient’s link on their phone, and tap More, then Check this
              phone.
            </p>
            {earlier.length > 0 && (
              <details>
                <summary>Earlier checks</summary>
                <div class="stack tight">
                  {earlier.map((check) => (
                    <Verdict key={check.id} check={check} />
                  ))}
                </div>
              </details>
            )}
          </>
        )}
      </QueryView>
    </Card>
  );
}

/** A warning that is shown while the newest check of a patient's phone is a failed one. */
export function DeviceCheckNotice({ code }: { code: string }) {
  const newest = useQuery(deviceChecksQuery(code)).data?.items[0];
  if (newest?.verdict !== "failed") return null;
  return (
    <Callout tone="caution">
      The patient’s phone failed its check on {formatDateTime(newest.received_at)}, so its
      recordings may be missing or wrong. <a href={links.care(code)}>See the phone check</a>
    </Callout>
  );
}

function Verdict({ check: { verdict, received_at } }: { check: DeviceCheck }) {
  return (
    <p class="row">
      <OutcomeBadge outcome={verdict} of="verdict" />
      <span class="muted">Received {formatDateTime(received_at)}</span>
    </p>
  );
}

function Findings({ findings }: { findings: DeviceFindings }) {
  return (
    <ul class="findings">
      {Object.entries(ITEMS).map(([item, [label, remedy]]) => {
        const outcome = findings[item as keyof DeviceFindings];
        return (
          <li key={item}>
            {label} <OutcomeBadge outcome={outcome} of="item" />
            {(outcome === "limited" || outcome === "failed") && <p class="muted">{remedy}</p>}
          </li>
        );
      })}
    </ul>
  );
}

function OutcomeBadge({ outcome, of }: { outcome: CheckOutcome; of: "item" | "verdict" }) {
  const appearance = OUTCOMES[outcome];
  return (
    <Badge tone={appearance.tone} icon={appearance.icon}>
      {appearance[of]}
    </Badge>
  );
}
