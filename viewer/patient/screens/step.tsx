import { sensorNeed } from "../bluetooth/needs";
import { phoneAloneReason } from "../bluetooth/visit-sensors";
import { LazyScreens } from "./lazy-screens";
import { PhoneStep } from "./phone-step";
import { Skip, type TaskProps } from "./task-parts";

const load = async () => (await import("./worn-step")).WornStep;

/** One step of a visit, recorded with body-worn sensors if it can be, and else with the phone. */
export function StepScreens(props: TaskProps) {
  const { home } = props.patientProfile;
  const need = sensorNeed(props.step, home);
  if (!need) return <PhoneStep {...props} />;

  // A bad moment may pass before sensors are chosen and strapped on. A plan lacks sensors here
  // only if the clinic removed them during the visit.
  const isWithout = props.visit.report.bad_moment || home.plan.sensors.length === 0;
  const reason = isWithout ? "no-sensor" : phoneAloneReason.value;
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
