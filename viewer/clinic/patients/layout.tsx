import { useQuery } from "@tanstack/preact-query";
import type { ComponentChildren } from "preact";
import type { PatientDetail } from "../../api/schema";
import { Page, QueryView } from "../core/page";
import { links } from "../core/routes";
import { SimulatedBadge } from "../recordings/labels";
import { StartRatingLink } from "../recordings/rating-queue";
import { RefusedPushNotice, ReviewBar } from "./attention";
import { DeviceCheckNotice } from "./device-check";
import { patientQuery } from "./queries";
import { ReanalysisNotice } from "./reanalysis";
import "./patients.css";

const TABS = {
  Course: links.patient,
  Visits: links.visits,
  "Daily wear": links.wear,
  Care: links.care,
};

interface Props {
  code: string;
  tab: keyof typeof TABS;
  actions?: ComponentChildren;
  children: (patient: PatientDetail) => ComponentChildren;
}

/**
 * The layout of a patient's tabs. It loads the patient, shows the heading and the tabs, and passes
 * the patient to `children`.
 */
export function PatientLayout({ code, tab, actions, children }: Props) {
  const query = useQuery(patientQuery(code));
  const details = query.isSuccess && (
    <>
      {query.data.simulated && <SimulatedBadge />}
      <nav class="tabs" aria-label="Patient">
        {Object.entries(TABS).map(([name, link]) => (
          <a key={name} href={link(code)} aria-current={name === tab}>
            {name}
          </a>
        ))}
      </nav>
    </>
  );
  return (
    <Page
      title={`Patient ${code}`}
      details={details}
      actions={
        query.isSuccess && (
          <>
            <StartRatingLink patient={code} />
            {actions}
          </>
        )
      }
    >
      <QueryView query={query} subject="the patient">
        {(patient) => (
          <>
            {tab !== "Care" && <ReviewBar patient={patient} />}
            <RefusedPushNotice patient={patient} />
            {tab !== "Care" && <ReanalysisNotice key={code} code={code} />}
            {tab !== "Care" && <DeviceCheckNotice code={code} />}
            {children(patient)}
          </>
        )}
      </QueryView>
    </Page>
  );
}
