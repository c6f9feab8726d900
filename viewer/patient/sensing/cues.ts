// Audio cues. The screen faces away from the patient during a task, so every cue is spoken, and has
// a tone for phones without speech synthesis.

import { language } from "../core/text";
import { sleep } from "../core/timers";

const SPEECH_TIMEOUT_MS = 8000;

let audio: AudioContext | undefined;

/**
 * Enable audio. Call it from a tap handler, because an iPhone stays silent unless its first sound
 * is started by a tap.
 */
export function unlockSound(): void {
  void speak("");
  audio ??= self.AudioContext && new AudioContext();
  audio?.resume().catch(() => {});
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

/** Play a sine tone. It is silent until {@link unlockSound} has been called. */
export function playTone(frequencyHz: number, durationS: number): void {
  if (!audio) return;
  const oscillator = new OscillatorNode(audio, { frequency: frequencyHz });
  oscillator.connect(new GainNode(audio, { gain: 0.3 })).connect(audio.destination);
  oscillator.start();
  oscillator.stop(audio.currentTime + durationS);
}
