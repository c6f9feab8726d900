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

export function nameOf({ card, wear_card, method }: ScorerSummary): string {
  return (card ?? wear_card)?.name ?? method;
}

export function doubtsOf({ card, wear_card }: ScorerSummary): string[] {
  const ofWear = wear_card?.validations.flatMap(({ sensors, notes }) =>
    notes.map((note) => `With the ${sensors}: ${note}`),
  );
  return card?.evaluation.doubts ?? ofWear ?? [];
}

export function ScorerBadges({ scorer }: { scorer: ScorerSummary }) {
  const { state, active, needs_retraining, progress, card, wear_card } = scorer;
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
      {doubtsOf(scorer).length > 0 && (
        <Badge tone="caution" icon={CircleAlert}>
          Doubtful
        </Badge>
      )}
      {(card ?? wear_card)?.simulated && <SimulatedBadge />}
    </span>
  );
}
