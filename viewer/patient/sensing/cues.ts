// The screen faces away during a task, so every cue is spoken, with a tone for phones without a voice.
import { sleep } from "../clock";
import { language } from "../text";

const LONGEST_SENTENCE_MS = 8000;

let audio: AudioContext | undefined;

/** Call it in a tap: an iPhone stays silent unless its first sound is made in one. */
export function unlockSound(): void {
  void say("");
  audio ??= self.AudioContext && new AudioContext();
  audio?.resume().catch(() => {});
}

/** Resolves when it has been said, or at once where the phone cannot speak. */
export async function say(words: string): Promise<void> {
  if (!("speechSynthesis" in self)) return;
  const utterance = new SpeechSynthesisUtterance(words);
  utterance.lang = language.value;
  utterance.rate = 0.9;
  const said = new Promise((resolve) => {
    utterance.onend = utterance.onerror = resolve;
  });
  speechSynthesis.speak(utterance);
  await Promise.race([said, sleep(LONGEST_SENTENCE_MS)]);
}

export function tone(frequencyHz: number, durationS: number): void {
  if (!audio) return;
  const oscillator = new OscillatorNode(audio, { frequency: frequencyHz });
  oscillator.connect(new GainNode(audio, { gain: 0.3 })).connect(audio.destination);
  oscillator.start();
  oscillator.stop(audio.currentTime + durationS);
}
