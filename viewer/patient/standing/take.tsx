/**
 * What only the standing tasks need. Start reading here: this module guides one recording by voice.
 * `pocket-lock.tsx` keeps stray touches out, and `questions.tsx` asks about safety and help.
 *
 * @packageDocumentation
 */

import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Wording } from "../../api/schema";
import { profile } from "../core/profile";
import { playTone, speak, stopSpeaking } from "../sensing/cues";
import type { Reading } from "../sensing/motion";
import {
  type RecordingMetadata,
  type RecordingResult,
  record,
  type Source,
} from "../sensing/recorder";
import { blockBackGesture } from "../sensing/screen";
import { waitUntilStowed } from "../sensing/stowing";
import type { Profile } from "../store/database";
import { PocketLock } from "./pocket-lock";
import { standingText } from "./text";

/** True while the phone may be in a pocket. No other screen may replace the lock meanwhile. */
export const isPocketLocked = signal(false);

type Stage = "stowing" | "recording" | "ended" | "abandoned";

interface Props {
  metadata: RecordingMetadata;
  instructions: Wording;
  source: () => Source<Reading>;
  patientProfile: Profile;
  /** Warns of a body-worn sensor's lost connection or low battery. */
  warning: ComponentChildren;
  /** Called if the screen was switched off, or the page was left, before the end. */
  onHidden: () => void;
  /** Called once the patient has unlocked the phone, with the recording if one was made. */
  onUnlocked: (recorded?: RecordingResult) => void;
}

/** One recording of a standing task, from putting the phone away until it is unlocked again. */
export function StandingTake(props: Props) {
  const { metadata, instructions, source, patientProfile, warning, onHidden, onUnlocked } = props;
  const s = standingText.value;
  const [stage, setStage] = useState<Stage>("stowing");
  const [unlocking] = useState(() => new AbortController());
  const result = useRef<Promise<RecordingResult | undefined>>(undefined);

  async function guide(): Promise<RecordingResult | undefined> {
    const waiting = new AbortController();
    const stopWaiting = () => waiting.abort();
    unlocking.signal.addEventListener("abort", stopWaiting);
    document.addEventListener("visibilitychange", stopWaiting, { signal: waiting.signal });
    void speak(`${instructions.posture} ${s.takeYourTime}`);
    const isStowed = await waitUntilStowed(
      source(),
      metadata.placements[0] === "pocket",
      waiting.signal,
    );
    stopWaiting();

    let recorded: RecordingResult | undefined;
    if (isStowed && profile.value?.home.plan.standing_allowed) {
      setStage("recording");
      playTone(1320, 0.3);
      void speak(instructions.cue);
      recorded = await record(
        { ...metadata, isStanding: true, asksSupport: true },
        endingAt(unlocking.signal, source()),
        patientProfile,
      );
    }
    stopSpeaking();
    if (unlocking.signal.aborted) return recorded;
    if (document.hidden) onHidden();
    const end = recorded ? "ended" : "abandoned";
    setStage(end);
    playTone(440, 0.5);
    navigator.vibrate?.(300);
    void speak(s[end]);
    return recorded;
  }

  useEffect(() => {
    const releaseBack = blockBackGesture();
    isPocketLocked.value = true;
    result.current = guide();
    return () => {
      unlocking.abort();
      releaseBack();
      isPocketLocked.value = false;
    };
  }, []);

  async function unlock() {
    unlocking.abort();
    onUnlocked(await result.current);
  }

  const isOver = stage === "ended" || stage === "abandoned";
  return (
    <PocketLock title={s.titles[stage]} hint={isOver ? s.unlock : s.unlockToStop} onUnlock={unlock}>
      {stage === "stowing" && <p>{instructions.posture}</p>}
      {stage === "recording" && <p>{s.endsByItself}</p>}
      {warning}
    </PocketLock>
  );
}

/** Return `source`, changed so that its recording is complete when `stop` aborts. */
function endingAt(stop: AbortSignal, source: Source<Reading>): Source<Reading> {
  return {
    ...source,
    listen(onSample, end, signal) {
      source.listen(onSample, end, signal);
      stop.addEventListener("abort", () => end("complete"), { signal });
      if (stop.aborted) end("complete");
    },
  };
}
