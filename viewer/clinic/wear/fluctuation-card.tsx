import { useQuery } from "@tanstack/preact-query";
import { api, unwrap } from "../../api/client";
import type { WearDay } from "../../api/schema";
import { capitalise } from "../core/format";
import { Card, QueryView } from "../core/page";
import { formatTime } from "./time";

/**
 * A card with a day's degree of motor fluctuation, from the clinician's totals and from the
 * sensors.
 */
export function FluctuationCard({ code, wear }: { code: string; wear: WearDay }) {
  const { day, rounds, waiting, examined } = wear;
  const query = useQuery({
    // The request is expensive, so the key does not change while parts are still arriving.
    queryKey: ["fluctuation", code, day, waiting ? null : rounds.length],
    queryFn() {
      const params = { path: { code }, query: { day } };
      return unwrap(api.GET("/api/v1/patients/{code}/fluctuation", { params }));
    },
    refetchOnWindowFocus: false,
  });
  return (
    <Card title="Fluctuation">
      <h3>By examination</h3>
      {examined ? (
        <p>
          <strong>{capitalise(examined.severity)}.</strong> The mean total is{" "}
          {Math.abs(examined.change)} points {examined.change < 0 ? "lower" : "higher"} when OFF
          than when ON.
          {examined.severity === "inconclusive" &&
            " Check whether the ON and OFF totals were swapped."}
        </p>
      ) : (
        <p class="muted">Enter an OFF total and an ON total for this day.</p>
      )}
      <h3>By the sensors</h3>
      <QueryView query={query} subject="the severity">
        {({ severity, unscored, periods, model, notes }) => (
          <>
            {severity ? <strong>{capitalise(severity)}</strong> : <p class="muted">{unscored}</p>}
            {periods.map(({ start_s, end_s, dose_s, severity, pairs }) => (
              <p key={`${dose_s} ${start_s}`}>
                {formatTime(start_s)} to {formatTime(end_s)}: {severity}
                <br />
                <span class="note">
                  Pairs of 3-minute rounds with minimal, mild, moderate and severe change:{" "}
                  {pairs.join(", ")}
                </span>
              </p>
            ))}
            {notes.length > 0 && (
              <p class="note">
                {model}. {notes.join(" ")}
              </p>
            )}
          </>
        )}
      </QueryView>
    </Card>
  );
}
