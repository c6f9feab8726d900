import { keepPreviousData, useQuery } from "@tanstack/preact-query";
import { Watch } from "lucide-preact";
import { api, unwrap } from "../../api/client";
import type { WearDay } from "../../api/schema";
import { InputField } from "../../ui/controls";
import { Callout, Placeholder } from "../../ui/feedback";
import { pluralise } from "../core/format";
import { DAILY_WEAR } from "../core/labels";
import { Pager, QueryView } from "../core/page";
import { links, replaceRoute, type WearSelection } from "../core/routes";
import { PatientLayout } from "../patients/layout";
import { DayCharts } from "./day-charts";
import { FluctuationCard } from "./fluctuation-card";
import { RoundReplay } from "./round-replay";
import { DosesCard, MotorTotalsCard } from "./totals-and-doses";
import { WeekHeatmap } from "./week-heatmap";
import "../course/course.css";
import "./wear.css";

const MEASURING_REFRESH_MS = 3000;
const REFRESH_MS = 60_000;

interface Props {
  code: string;
  selection: WearSelection;
}

/**
 * A patient's Daily wear tab: one day's charts, the week up to it, and the fluctuation, motor
 * totals and doses.
 */
export function WearPage({ code, selection }: Props) {
  return (
    <PatientLayout code={code} tab="Daily wear">
      {() => <WearDayView code={code} selection={selection} />}
    </PatientLayout>
  );
}

function WearDayView({ code, selection: { day, at } }: Props) {
  const query = useQuery({
    queryKey: ["wear", code, day],
    queryFn: () =>
      unwrap(
        api.GET("/api/v1/patients/{code}/wear", { params: { path: { code }, query: { day } } }),
      ),
    placeholderData: keepPreviousData,
    refetchInterval: ({ state }) => (state.data?.waiting ? MEASURING_REFRESH_MS : REFRESH_MS),
  });
  return (
    <QueryView query={query} subject="the daily wear">
      {(wear) => {
        const atS = Number(at);
        const chosen = wear.rounds.find(({ round }) => round.end_s > atS);
        return (
          <>
            <DayPicker code={code} wear={wear} />
            <div class="with-sidebar">
              <div class="stack">
                {wear.method_versions.length > 1 && (
                  <Callout tone="caution">
                    This day and the week before it mix results of method versions{" "}
                    {wear.method_versions.join(" and ")}. A difference between hours or days may
                    come from the method and not from the patient.
                  </Callout>
                )}
                {wear.warnings.map(({ code, message }) => (
                  <Callout key={code} tone="caution">
                    {message}
                  </Callout>
                ))}
                {wear.rounds.length + wear.not_worn.length > 0 ? (
                  <DayCharts code={code} wear={wear} chosen={chosen} />
                ) : (
                  <NoWear code={code} />
                )}
                {chosen && (
                  <RoundReplay key={chosen.round.start_s} worn={chosen} side={wear.side} />
                )}
                {wear.week.length > 0 && <WeekHeatmap code={code} wear={wear} />}
              </div>
              <div class="sidebar">
                <FluctuationCard code={code} wear={wear} />
                <MotorTotalsCard code={code} wear={wear} />
                <DosesCard code={code} wear={wear} />
              </div>
            </div>
          </>
        );
      }}
    </QueryView>
  );
}

function DayPicker({
  code,
  wear: { day, earlier, later, waiting },
}: {
  code: string;
  wear: WearDay;
}) {
  return (
    <div class="filters">
      <InputField
        label="Day"
        type="date"
        min="2000-01-01"
        max="2999-12-31"
        value={day}
        onChange={({ currentTarget: { value, validity } }) =>
          value && validity.valid && replaceRoute(links.wear(code, { day: value }))
        }
      />
      <Pager
        back={["Earlier wear", !!earlier && links.wear(code, { day: earlier })]}
        forward={["Later wear", !!later && links.wear(code, { day: later })]}
      />
      {waiting > 0 && (
        <p class="note" role="status">
          Still arriving or being analysed, across all days: {pluralise(waiting, "part")} of 15
          minutes.
        </p>
      )}
    </div>
  );
}

function NoWear({ code }: { code: string }) {
  const upload = (
    <a class="button" href={links.upload(code, DAILY_WEAR)}>
      Upload a file
    </a>
  );
  return (
    <div class="card">
      <Placeholder icon={Watch} title="No wear on this day" action={upload}>
        Daily wear needs a motion sensor at the wrist and, if possible, one at the ankle. An app can
        send the data to the push URL that comes with the patient’s link.
      </Placeholder>
    </div>
  );
}
