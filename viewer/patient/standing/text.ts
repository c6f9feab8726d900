// The texts around the standing tasks in English and German. None may ask the patient to hurry.
import { computed } from "@preact/signals";
import { language } from "../core/text";

const en = {
  safety: {
    title: "Can you stand up and walk safely right now?",
    detail:
      "You need a clear floor, firm shoes and your usual walking aid. If you feel dizzy, " +
      "unsteady or unsure, skip. That is always fine.",
    no: "No, skip standing and walking",
    yes: "Yes, I feel safe",
  },
  skip: "Skip standing and walking",
  takeYourTime: "Take your time.",
  titles: {
    stowing: "Put the phone away",
    recording: "Recording",
    ended: "The recording has ended",
    abandoned: "Nothing was recorded",
  },
  endsByItself: "It ends by itself, and tells you.",
  ended: "The recording has ended. Sit down safely, and then pick up the phone.",
  abandoned: "Nothing is being recorded. Sit down safely, and then pick up the phone.",
  unlock: "To unlock, hold the screen facing up, and tap 1, 2, 3.",
  unlockToStop: "To stop, hold the screen facing up, and tap 1, 2, 3.",
  support: {
    title: "What help did you use?",
    detail: "If several fit, choose the last of them.",
    answers: {
      none: "None",
      hands: "My hands, to push up",
      aid: "A stick or frame",
      helper: "Another person",
    },
  },
  noScore: {
    title: "No score this time",
    noNeed: "You do not need to repeat it.",
  },
  reasons: {
    still: "It looks as if you stayed where you were. That is fine: your safety comes first.",
    "another-movement": "The computer did not recognise the task.",
    "too-short": "The recording was too short to measure.",
  },
};

const de: typeof en = {
  safety: {
    title: "Können Sie jetzt sicher aufstehen und gehen?",
    detail:
      "Sie brauchen freien Boden, feste Schuhe und Ihre gewohnte Gehhilfe. Bei Schwindel oder " +
      "Unsicherheit lassen Sie es aus. Das ist immer in Ordnung.",
    no: "Nein, Stehen und Gehen auslassen",
    yes: "Ja, ich fühle mich sicher",
  },
  skip: "Stehen und Gehen auslassen",
  takeYourTime: "Lassen Sie sich Zeit.",
  titles: {
    stowing: "Handy weglegen oder einstecken",
    recording: "Aufnahme läuft",
    ended: "Die Aufnahme ist beendet",
    abandoned: "Es wurde nichts aufgenommen",
  },
  endsByItself: "Sie endet von selbst und sagt es Ihnen.",
  ended: "Die Aufnahme ist beendet. Setzen Sie sich sicher hin und nehmen Sie dann das Handy.",
  abandoned:
    "Es wird nichts aufgenommen. Setzen Sie sich sicher hin und nehmen Sie dann das Handy.",
  unlock: "Zum Entsperren: Bildschirm nach oben halten und 1, 2, 3 tippen.",
  unlockToStop: "Zum Beenden: Bildschirm nach oben halten und 1, 2, 3 tippen.",
  support: {
    title: "Welche Hilfe haben Sie genutzt?",
    detail: "Passen mehrere, wählen Sie die letzte davon.",
    answers: {
      none: "Keine",
      hands: "Die Hände, zum Abstützen",
      aid: "Stock oder Rollator",
      helper: "Eine andere Person",
    },
  },
  noScore: {
    title: "Diesmal kein Wert",
    noNeed: "Sie müssen es nicht wiederholen.",
  },
  reasons: {
    still: "Sie sind wohl an Ihrem Platz geblieben. Das ist in Ordnung: Ihre Sicherheit geht vor.",
    "another-movement": "Der Computer hat die Aufgabe nicht erkannt.",
    "too-short": "Die Aufnahme war zu kurz zum Messen.",
  },
};

/** The texts around the standing tasks in the current language. */
export const standingText = computed(() => ({ en, de })[language.value]);
