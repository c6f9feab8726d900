import { queryOptions } from "@tanstack/preact-query";
import { Check, CircleAlert, CircleCheck, History, Hourglass, RefreshCw } from "lucide-preact";
import { api, unwrap } from "../../api/client";
import type { Method, ScorerList, ScorerSummary } from "../../api/schema";
import { Badge } from "../../ui/feedback";
import { SimulatedBadge } from "../recordings/labels";

const PROGRESS_REFRESH_MS = 1000;

/** The display name of each training method. */
export const METHOD_LABELS: Record<Method, string> = {
  auto: "Best measure-based method (auto)",
  tree: "Decision tree",
  "latent-knn": "Nearest neighbours (latent-knn)",
  svm: "Linear support vector machine",
  logistic: "Logistic regression",
  mlp: "Small neural network",
  svr: "Support vector regression",
  xceptiontime: "Network on samples (xceptiontime)",
  "latent-knn-wide": "Nearest neighbours, wide (latent-knn-wide)",
  "xceptiontime-amplitude": "Network on samples (xceptiontime-amplitude)",
};

/** Return whether a scorer is queued or being trained. */
export function isInProgress({ state }: ScorerSummary): boolean {
  return state === "queued" || state === "training";
}

/** The query for all scorers and the training options. It polls while a scorer is in progress. */
export const scorersQuery = queryOptions({
  queryKey: ["scorers"],
  // The cast is needed because openapi-fetch widens the confidence intervals from pairs to arrays.
  queryFn: () => unwrap(api.GET("/api/v1/scorers")) as Promise<ScorerList>,
  refetchInterval: ({ state }) => !!state.data?.items.some(isInProgress) && PROGRESS_REFRESH_MS,
});

/** Return a scorer's name, or its method if it has not been trained yet. */
export function scorerName({ card, wear_card, method }: ScorerSummary): string {
  return (card ?? wear_card)?.name ?? method;
}

/** Return the warnings from a scorer's validation, such as that it showed no skill. */
export function scorerWarnings({ card, wear_card }: ScorerSummary): string[] {
  const wearWarnings = wear_card?.validations.flatMap(({ sensors, notes }) =>
    notes.map((note) => `With the ${sensors}: ${note}`),
  );
  return card?.evaluation.doubts ?? wearWarnings ?? [];
}

/** The badges for a scorer's state and warnings. */
export function ScorerBadges({ scorer }: { scorer: ScorerSummary }) {
  const { state, active, needs_retraining, progress, card, wear_card } = scorer;
  return (
    <span class="row">
      {isInProgress(scorer) && (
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
      {scorer.changed_inputs && (
        <Badge tone="caution" icon={History}>
          Inputs changed
        </Badge>
      )}
      {scorerWarnings(scorer).length > 0 && (
        <Badge tone="caution" icon={CircleAlert}>
          Doubtful
        </Badge>
      )}
      {(card ?? wear_card)?.simulated && <SimulatedBadge />}
    </span>
  );
}
