import { CircleDot } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { CameraUse, Wording } from "../../api/schema";
import type { Obstacle } from "../camera/framing";
import { type Progress, runTake, type Take, type TakeProblem } from "../camera/take";
import { cameraText } from "../camera/text";
import { Button } from "../controls/button";
import { Screen } from "../controls/screen";
import { text } from "../core/text";
import { playTone, speak, stopSpeaking } from "../sensing/cues";
import type { RecordingResult } from "../sensing/recorder";
import { blockBackGesture } from "../sensing/screen";

/** An obstacle is spoken once it has lasted this long, so that passing ones stay silent. */
const SPEAK_AFTER_MS = 2000;

interface Props extends Pick<Take, "tracker" | "metadata" | "patientProfile"> {
  instructions: CameraUse & Wording;
  onEnd: (result: RecordingResult | TakeProblem | undefined) => void;
}

/** The camera's picture with what to do next, shown and spoken. The camera is on only here. */
export function CameraTakeScreen({ instructions, onEnd, ...take }: Props) {
  const [t, c] = [text.value, cameraText.value];
  const video = useRef<HTMLVideoElement>(null);
  const [progress, setProgress] = useState<Progress>({ name: "framing" });
  const showHand = c.showHand(take.metadata.step.side);

  useEffect(() => {
    if (!video.current) return;
    const leaving = new AbortController();
    const { signal } = leaving;
    const releaseBack = blockBackGesture();
    let hintTimer: ReturnType<typeof setTimeout> | undefined;

    function onProgress(next: Progress) {
      setProgress(next);
      clearTimeout(hintTimer);
      if (next.name === "framing") {
        hintTimer = setTimeout(() => speak(hint(next.obstacle).join(". ")), SPEAK_AFTER_MS);
        return;
      }
      // A sentence that is still being spoken would delay the count and the cue.
      stopSpeaking();
      if (next.name === "countdown") playTone(660, 0.08);
      else playTone(1320, 0.3);
      void speak(next.name === "countdown" ? `${next.count}` : instructions.cue);
    }

    void speak(`${showHand}. ${instructions.posture}`);
    void runTake({ ...take, video: video.current, task: instructions, onProgress, signal }).then(
      (result) => signal.aborted || onEnd(result),
    );
    return () => {
      leaving.abort();
      clearTimeout(hintTimer);
      releaseBack();
    };
  }, []);

  /** Return the heading and the advice while the page waits for the hand. */
  function hint(obstacle: Obstacle | undefined): string[] {
    if (!obstacle || obstacle === "no-hand") return [showHand, instructions.posture];
    return c.problems[obstacle];
  }

  const [title = "", advice] =
    progress.name === "framing"
      ? hint(progress.obstacle)
      : progress.name === "countdown"
        ? [t.task.getReady, instructions.posture]
        : [t.task.recording, instructions.movement];
  const back = (
    <Button kind="quiet" onPress={() => onEnd(undefined)}>
      {t.back}
    </Button>
  );
  return (
    <Screen
      title={title}
      icon={progress.name === "recording" ? CircleDot : undefined}
      tone={progress.name === "framing" ? undefined : "recording"}
      buttons={progress.name === "framing" && back}
    >
      <div class="camera-preview">
        <video ref={video} aria-label={c.preview} muted playsInline disablePictureInPicture />
        {progress.name === "countdown" && <p class="count">{progress.count}</p>}
      </div>
      <p>{advice}</p>
    </Screen>
  );
}
