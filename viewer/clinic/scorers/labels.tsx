import { queryOptions } from "@tanstack/preact-query";
import { Check, CircleAlert, CircleCheck, Hourglass, RefreshCw } from "lucide-preact";
import { api, unwrap } from "../../api/client";
import type { Method, ScorerList, ScorerSummary } from "../../api/schema";
import { Badge } from "../../ui/feedback";
import { SimulatedBadge } from "../recordings/labels";

const PROGRESS_REFRESH_MS = 1000;

export const METHODS: Record<Method, string> = {
  auto: "The best on measures (auto)",
  tree: "Decision tree",
  "latent-knn": "Neighbours in a latent space",
  svm: "Linear support vector machine",
  logistic: "Logistic regression",
  mlp: "Small network",
  svr: "Support vector regression",
  xceptiontime: "XceptionTime, on samples",
};

export function isUnderWay({ state }: ScorerSummary): boolean {
  return state === "queued" || state === "training";
}

export const scorersQuery = queryOptions({
  queryKey: ["scorers"],
  // The client widens the intervals, which are pairs, to arrays.
  queryFn: () => unwrap(api.GET("/api/v1/scorers")) as Promise<ScorerList>,
  refetchInterval: ({ state }) => !!state.data?.items.some(isUnderWay) && PROGRESS_REFRESH_MS,
});

export function nameOf({ card, method }: ScorerSummary): string {
  return card?.name ?? method;
}

export function ScorerBadges({ scorer }: { scorer: ScorerSummary }) {
  const { state, active, needs_retraining, progress, card } = scorer;
  return (
    <span class="row">
      {isUnderWay(scorer) && (
        <Badge tone="info" icon={Hourglass}>
          {state === "queued" ? "Waiting" : `Training, ${Math.floor(100 * progress)} %`}
        </Badge>
      )}
      {state === "failed" && (
        <Badge tone="danger" icon={CircleAlert}>
          Failed
        </Badge>
      )}
      {state === "ready" && !active && <Badge icon={Check}>Ready</Badge>}
      {active && (
        <Badge tone="good" icon={CircleCheck}>
          In use
        </Badge>
      )}
      {needs_retraining && (
        <Badge tone="caution" icon={RefreshCw}>
          Needs retraining
        </Badge>
      )}
      {card?.simulated && <SimulatedBadge />}
    </span>
  );
}
