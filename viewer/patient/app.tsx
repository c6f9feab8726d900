import { useState } from "preact/hooks";
import { Button } from "./controls/button";
import { Screen } from "./controls/screen";
import {
  blockingProblem,
  cameraAgreement,
  cameraInstructions,
  profile,
  researchConsent,
} from "./core/profile";
import { text } from "./core/text";
import { CameraAgreementScreens } from "./screens/camera-agreement";
import { DeviceCheckScreens } from "./screens/device-check";
import { HomeScreen } from "./screens/home";
import { MoreScreen } from "./screens/more";
import { PrivacyScreens } from "./screens/privacy";
import { ProblemScreen } from "./screens/problem";
import { VisitScreens } from "./screens/visit";
import type { Visit } from "./store/database";

/** The root component, which selects the screen from the profile and the user's navigation. */
export function App() {
  const [route, setRoute] = useState<Visit | "more" | "check" | "privacy" | "camera" | "home">(
    "home",
  );
  const goHome = () => setRoute("home");
  const patientProfile = profile.value;
  const problem = blockingProblem.value;

  if (problem === "unreachable" || problem === "storage") {
    const retry = (
      <Button kind="primary" onPress={() => location.reload()}>
        {text.value.tryAgain}
      </Button>
    );
    return <ProblemScreen problem={problem} buttons={retry} />;
  }
  if (problem) return <ProblemScreen problem={problem} />;
  if (!patientProfile) return <Screen title={text.value.opening} />;
  // A visit continues even if the link is revoked. Its recordings stay on the phone until a new
  // link is opened.
  if (typeof route === "object")
    return <VisitScreens initialVisit={route} patientProfile={patientProfile} onLeave={goHome} />;
  if (patientProfile.revoked) return <ProblemScreen problem="revoked" />;

  const answer = researchConsent(patientProfile);
  if (answer === null || route === "privacy")
    return <PrivacyScreens answer={answer} onDone={goHome} />;
  if (route === "check")
    return <DeviceCheckScreens patientProfile={patientProfile} onLeave={goHome} />;
  const { home } = patientProfile;
  const cameraAnswer = cameraAgreement(patientProfile);
  if (route === "camera")
    return <CameraAgreementScreens answer={cameraAnswer} onBack={goHome} onAnswered={goHome} />;
  const concernsCamera =
    cameraAnswer !== null || home.plan.steps.some((step) => cameraInstructions(step, home));
  if (route === "more")
    return (
      <MoreScreen
        onCheck={() => setRoute("check")}
        onPrivacy={() => setRoute("privacy")}
        onCamera={concernsCamera ? () => setRoute("camera") : undefined}
        onBack={goHome}
      />
    );
  return (
    <HomeScreen
      patientProfile={patientProfile}
      onVisit={setRoute}
      onMore={() => setRoute("more")}
    />
  );
}
