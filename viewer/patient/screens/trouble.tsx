import { TriangleAlert } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { Emergency, LanguageButton, Screen } from "../controls/screen";
import type { Trouble } from "../profile";
import { text } from "../text";

export function TroubleScreen({
  trouble,
  buttons,
}: {
  trouble: Trouble;
  buttons?: ComponentChildren;
}) {
  const [title = "", remedy] = text.value.trouble[trouble];
  return (
    <Screen
      title={title}
      icon={TriangleAlert}
      tone="caution"
      buttons={buttons ?? <LanguageButton />}
    >
      <p>{remedy}</p>
      {trouble === "revoked" && <Emergency />}
    </Screen>
  );
}
