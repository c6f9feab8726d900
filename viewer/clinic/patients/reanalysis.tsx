import { useQuery } from "@tanstack/preact-query";
import { useEffect, useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { ReanalysisProgress } from "../../api/schema";
import { Callout } from "../../ui/feedback";
import { pluralise } from "../core/format";
import { ConfirmButton } from "../core/forms";
import { codeParams, queryClient } from "../core/queries";
import "./patients.css";

const PATH = "/api/v1/patients/{code}/reanalysis";
const PROGRESS_REFRESH_MS = 1000;

/**
 * A notice that a patient has results from an older method version, with a button that recomputes
 * them, the progress and the outcome. Renders nothing if all results are current.
 */
export function ReanalysisNotice({ code }: { code: string }) {
  const { data } = useQuery({
    queryKey: ["reanalysis", code],
    queryFn: () => unwrap(api.GET(PATH, codeParams(code))),
    refetchInterval: ({ state }) => !!state.data?.progress?.running && PROGRESS_REFRESH_MS,
  });
  // The outcome is shown only to someone who has asked for the run or has seen it under way.
  const [isFollowing, setFollowing] = useState(false);
  const isRunning = !!data?.progress?.running;
  useEffect(() => {
    if (isRunning) setFollowing(true);
    else if (isFollowing) void queryClient.invalidateQueries();
  }, [isRunning, isFollowing]);
  if (!data) return null;
  const { outdated, method_version, progress } = data;

  async function request() {
    queryClient.setQueryData(["reanalysis", code], await unwrap(api.POST(PATH, codeParams(code))));
    setFollowing(true);
  }

  if (progress?.running) return <Progress progress={progress} />;
  if (outdated === 0) {
    return (
      isFollowing &&
      progress && (
        <Callout tone="info">
          <p role="status">{describeOutcome(progress)}</p>
        </Callout>
      )
    );
  }
  return (
    <Callout tone={progress?.failed ? "caution" : "info"}>
      <div class="row reanalysis">
        <p>
          <strong>
            This patient has {pluralise(outdated, "result")} from an older method version.
          </strong>{" "}
          Older results cannot be compared with those of version {method_version}, and changes are
          flagged only within a version.
        </p>
        <ConfirmButton
          label="Recompute"
          title={`Recompute ${pluralise(outdated, "result")}?`}
          confirmLabel="Recompute"
          send={request}
        >
          <p>
            The stored samples are analysed again with method version {method_version} and the
            scorers that are in use. The new scores and measures replace the old ones, which cannot
            be brought back.
          </p>
          <p>People’s ratings, and the scores in studies that have started, stay as they are.</p>
        </ConfirmButton>
      </div>
      {!!progress?.failed && <p role="status">{describeOutcome(progress)}</p>}
    </Callout>
  );
}

function Progress({ progress: { total, recomputed, failed } }: { progress: ReanalysisProgress }) {
  return (
    <Callout tone="info">
      <div class="row reanalysis">
        <p>
          <strong>
            Recomputing: {recomputed + failed} of {total}.
          </strong>{" "}
          It continues if you leave this page.
        </p>
        <progress aria-label="Recomputing" value={recomputed + failed} max={total} />
      </div>
    </Callout>
  );
}

function describeOutcome({ recomputed, changed, failed, last_error }: ReanalysisProgress): string {
  const done = `Recomputed ${pluralise(recomputed, "result")}, ${changed} with a different score.`;
  return failed
    ? `${done} ${failed} could not be recomputed and stayed as before. ${last_error}`
    : `${done} People’s ratings are unchanged.`;
}
