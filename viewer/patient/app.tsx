import { useState } from "preact/hooks";
import { Button } from "./controls/button";
import { Screen } from "./controls/screen";
import { obstacle, profile, researchAnswer } from "./profile";
import { HomeScreen } from "./screens/home";
import { Privacy } from "./screens/privacy";
import { TroubleScreen } from "./screens/trouble";
import { VisitScreens } from "./screens/visit";
import type { Visit } from "./store/database";
import { text } from "./text";

export function App() {
  const [place, setPlace] = useState<Visit | "privacy" | "home">("home");
  const goHome = () => setPlace("home");
  const owner = profile.value;
  const trouble = obstacle.value;

  if (trouble === "unreachable" || trouble === "storage") {
    const retry = (
      <Button kind="primary" onPress={() => location.reload()}>
        {text.value.tryAgain}
      </Button>
    );
    return <TroubleScreen trouble={trouble} buttons={retry} />;
  }
  if (trouble) return <TroubleScreen trouble={trouble} />;
  if (!owner) return <Screen title={text.value.opening} />;
  // A visit goes on if the link is revoked: its takes stay on the phone until a new link comes.
  if (typeof place === "object")
    return <VisitScreens begun={place} owner={owner} onLeave={goHome} />;
  if (owner.revoked) return <TroubleScreen trouble="revoked" />;

  const answer = researchAnswer(owner);
  if (answer === null || place === "privacy") return <Privacy answer={answer} onDone={goHome} />;
  return <HomeScreen home={owner.home} onVisit={setPlace} onPrivacy={() => setPlace("privacy")} />;
}
