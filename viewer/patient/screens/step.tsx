import { useEffect } from "preact/hooks";
import type { SkipReason } from "../../api/schema";
import { sensorNeed } from "../bluetooth/needs";
import { phoneAloneReason } from "../bluetooth/visit-sensors";
import { Screen } from "../controls/screen";
import { text } from "../core/text";
import { LazyScreens } from "./lazy-screens";
import { PhoneStep } from "./phone-step";
import type { TaskProps } from "./task-parts";

const load = async () => (await import("./worn-step")).WornStep;

/** One step of a visit, recorded with body-worn sensors if it can be, and else with the phone. */
export function StepScreens(props: TaskProps) {
  const need = sensorNeed(props.step, props.patientProfile.home);
  if (!need) return <PhoneStep {...props} />;

  // A bad moment may pass before sensors are chosen and strapped on.
  const reason = props.visit.report.bad_moment ? "no-sensor" : phoneAloneReason.value;
  if (!reason) {
    const giveUp = () => {
      phoneAloneReason.value = "no-sensor";
    };
    return <LazyScreens load={load} props={{ ...props, need }} onGiveUp={giveUp} />;
  }
  if (!need.hasFallback) return <Skip reason={reason} onSkip={props.onSkip} />;
  const goBack = () => {
    phoneAloneReason.value = undefined;
    props.onBack();
  };
  return <PhoneStep {...props} onBack={goBack} />;
}

function Skip({ reason, onSkip }: { reason: SkipReason; onSkip: TaskProps["onSkip"] }) {
  useEffect(() => void onSkip(reason), []);
  return <Screen title={text.value.opening} />;
}
