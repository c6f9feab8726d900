// What tasks with the motion sensors and tasks with the camera have in common.

import { useEffect } from "preact/hooks";
import type { SkipReason, Step } from "../../api/schema";
import { Button } from "../controls/button";
import { Screen } from "../controls/screen";
import { ignoreTaps } from "../controls/tap-debounce";
import type { ProblemCode } from "../core/profile";
import { text } from "../core/text";
import { playTone, speak, unlockSound } from "../sensing/cues";
import type { RecordingResult } from "../sensing/recorder";
import { requestWakeLock, screenStaysOn } from "../sensing/screen";
import type { Profile, Visit } from "../store/database";
import { loadPreference, savePreference } from "../store/preferences";

/**
 * How long taps are ignored after a recording, since the hand is still wrapped around the screen.
 */
const TAP_BLOCK_AFTER_STOP_MS = 2000;

let screenAdviceGiven = loadPreference("screen-advice") === "given";

/** The properties of the screens of one step. */
export interface TaskProps {
  visit: Visit;
  step: Step;
  patientProfile: Profile;
  onBack: () => void;
  onDone: () => void;
  onCouldNot: () => void;
  /** Leaves the step out, for a reason that says nothing about the patient's ability. */
  onSkip: (reason: SkipReason) => void;
}

/** Leaves a step out without asking. */
export function Skip({ reason, onSkip }: { reason: SkipReason; onSkip: TaskProps["onSkip"] }) {
  useEffect(() => void onSkip(reason), []);
  return <Screen title={text.value.opening} />;
}

interface CouldNotProps {
  /** The task's title. */
  task: string;
  onConfirm: () => void;
  onBack: () => void;
}

/**
 * Asks the patient to confirm that they could not do a task. The Back button appears where the
 * finger just tapped, so a second accidental tap undoes the first.
 */
export function CouldNotScreen({ task, onConfirm, onBack }: CouldNotProps) {
  const t = text.value;
  const buttons = (
    <>
      <Button kind="primary" onPress={onConfirm}>
        {t.task.yesCouldNot}
      </Button>
      <Button onPress={onBack}>{t.back}</Button>
    </>
  );
  return <Screen above={task} title={t.task.confirmCouldNot} buttons={buttons} />;
}

/**
 * Return the advice to change the screen's timeout, if the page cannot keep the screen on. The page
 * cannot see that setting, so it advises once, and again only after the screen has locked.
 */
export async function screenAdvice(): Promise<ProblemCode | undefined> {
  if (screenAdviceGiven || (await screenStaysOn())) return undefined;
  screenAdviceGiven = true;
  savePreference("screen-advice", "given");
  return "screen-may-lock";
}

/** Make {@link screenAdvice} advise again. */
export function repeatScreenAdvice(): void {
  screenAdviceGiven = false;
  savePreference("screen-advice", "due");
}

/** Request what a task needs apart from its sensors. Pass it to a button as `onGesture`. */
export function allowSoundAndWakeLock(): void {
  unlockSound();
  requestWakeLock();
}

/** Tell the patient by sound and vibration that a recording has stopped. */
export function announceStop({ stopReason }: RecordingResult): void {
  ignoreTaps(TAP_BLOCK_AFTER_STOP_MS);
  if (stopReason === "locked") repeatScreenAdvice();
  playTone(440, 0.5);
  navigator.vibrate?.(300); // Vibrate only after recording, or the sensors would pick it up.
  void speak(stopReason === "complete" ? text.value.task.stopped : text.value.unusable.title);
}
