import type { FunctionComponent } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Button } from "../controls/button";
import { Screen } from "../controls/screen";
import { text } from "../core/text";
import { ProblemScreen } from "./problem";

interface LazyProps<Props> {
  /** Imports the screens. It is called once. */
  load: () => Promise<FunctionComponent<Props>>;
  props: Props;
  /** Goes on without the screens, if they could not be loaded. */
  onGiveUp: () => void;
}

/** Screens whose code is loaded when they are first shown. The service worker caches that code. */
export function LazyScreens<Props extends object>({ load, props, onGiveUp }: LazyProps<Props>) {
  const [loaded, setLoaded] = useState<{ Screens: FunctionComponent<Props> } | "failed">();
  useEffect(() => {
    load().then(
      (Screens) => setLoaded({ Screens }),
      () => setLoaded("failed"),
    );
  }, []);

  if (!loaded) return <Screen title={text.value.opening} />;
  if (loaded !== "failed") return <loaded.Screens {...props} />;
  // A browser remembers a failed import, so only a reload tries again.
  const buttons = (
    <>
      <Button kind="primary" onPress={() => location.reload()}>
        {text.value.tryAgain}
      </Button>
      <Button onPress={onGiveUp}>{text.value.task.skip}</Button>
    </>
  );
  return <ProblemScreen problem="unreachable" buttons={buttons} />;
}
