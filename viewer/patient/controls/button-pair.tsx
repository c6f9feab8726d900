import { text } from "../core/text";
import { Button } from "./button";

interface Props {
  /** The label of the quiet button on the left. The default is Back. */
  otherLabel?: string;
  onOther: () => void;
  /** The label of the primary button on the right. The default is Next. */
  label?: string;
  onPress: () => void;
  /** The primary button's `onGesture`. */
  onGesture?: (event: Event) => void;
}

/** A quiet button beside a primary one, such as Back and Next. */
export function ButtonPair({ otherLabel, onOther, label, onPress, onGesture }: Props) {
  return (
    <div class="pair">
      <Button kind="quiet" onPress={onOther}>
        {otherLabel ?? text.value.back}
      </Button>
      <Button kind="primary" onPress={onPress} onGesture={onGesture}>
        {label ?? text.value.next}
      </Button>
    </div>
  );
}
