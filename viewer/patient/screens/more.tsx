import { checkText } from "../check/text";
import { Button } from "../controls/button";
import { Screen } from "../controls/screen";
import { text } from "../core/text";

interface Props {
  onCheck: () => void;
  onPrivacy: () => void;
  /** Absent if the camera does not concern this patient. */
  onCamera?: () => void;
  onBack: () => void;
}

/** A menu of what a patient seldom needs, which keeps the start screen short. */
export function MoreScreen({ onCheck, onPrivacy, onCamera, onBack }: Props) {
  const { home, camera, back } = text.value;
  const buttons = (
    <>
      <Button onPress={onCheck}>{checkText.value.title}</Button>
      <Button onPress={onPrivacy}>{home.privacy}</Button>
      {onCamera && <Button onPress={onCamera}>{camera.menu}</Button>}
      <Button kind="quiet" onPress={onBack}>
        {back}
      </Button>
    </>
  );
  return <Screen title={home.menu} buttons={buttons} />;
}
