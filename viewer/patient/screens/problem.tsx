import { TriangleAlert } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { EmergencyNotice, LanguageButton, Screen } from "../controls/screen";
import type { ProblemCode } from "../core/profile";
import { text } from "../core/text";

/**
 * An error screen that names a problem and its remedy. Without `buttons` it offers the language
 * switch.
 */
export function ProblemScreen({
  problem,
  buttons,
}: {
  problem: ProblemCode;
  buttons?: ComponentChildren;
}) {
  const [title = "", remedy] = text.value.problems[problem];
  return (
    <Screen
      title={title}
      icon={TriangleAlert}
      tone="caution"
      buttons={buttons ?? <LanguageButton />}
    >
      <p>{remedy}</p>
      {problem === "revoked" && <EmergencyNotice />}
    </Screen>
  );
}
