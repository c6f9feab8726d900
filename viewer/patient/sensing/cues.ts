// Audio cues. The screen may face away from the patient during a task, so every cue is spoken, and has
// a tone for phones without speech synthesis.

import { language } from "../core/text";
import { sleep } from "../core/timers";

const SPEECH_TIMEOUT_MS = 8000;
const UNLOCK_TIMEOUT_MS = 1000;

let audio: AudioContext | undefined;

/**
 * Enable audio. Call it from a tap handler, because an iPhone stays silent unless its first sound
 * is started by a tap.
 */
export function unlockSound(): void {
  // An iPhone's silent switch mutes a page's sound, unless the page declares it as media playback.
  const { audioSession } = navigator as { audioSession?: { type: string } };
  if (audioSession) audioSession.type = "playback";
  void speak("");
  audio ??= self.AudioContext && new AudioContext();
  audio?.resume().catch(() => {});
}

/** Return whether the browser still withholds sound, after giving it a moment to start. */
export async function isSoundLocked(): Promise<boolean> {
  await Promise.race([audio?.resume().catch(() => {}), sleep(UNLOCK_TIMEOUT_MS)]);
  return audio?.state === "suspended";
}

/**
 * Speak a sentence in the page's language. Resolves when it ends or times out, or at once if the
 * phone cannot speak.
 */
export async function speak(sentence: string): Promise<void> {
  if (!("speechSynthesis" in self)) return;
  const utterance = new SpeechSynthesisUtterance(sentence);
  utterance.lang = language.value;
  utterance.rate = 0.9;
  const spoken = new Promise((resolve) => {
    utterance.onend = utterance.onerror = resolve;
  });
  speechSynthesis.speak(utterance);
  await Promise.race([spoken, sleep(SPEECH_TIMEOUT_MS)]);
}

/** Break off the sentence that is being spoken, and drop those that wait. */
export function stopSpeaking(): void {
  self.speechSynthesis?.cancel();
}

/** Play a sine tone. It is silent until {@link unlockSound} has been called. */
export function playTone(frequencyHz: number, durationS: number): void {
  if (!audio) return;
  const oscillator = new OscillatorNode(audio, { frequency: frequencyHz });
  oscillator.connect(new GainNode(audio, { gain: 0.3 })).connect(audio.destination);
  oscillator.start();
  oscillator.stop(audio.currentTime + durationS);
}
