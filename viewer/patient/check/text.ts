// The device check's texts in English and German.
import { computed } from "@preact/signals";
import { language } from "../core/text";

const en = {
  title: "Check this phone",
  intro: "It takes a minute. Your clinic sees the result, but not which phone you have.",
  prepare: "Turn the sound up. Lay the phone on a table, screen up, and tap Start.",
  place: (number: number, count: number) => `Step ${number} of ${count}`,
  noHurry: "Then wait for the tone. Trembling does no harm.",
  poses: {
    flat: "Leave it on the table",
    upright: "Hold it upright, like a mirror",
    sideways: "Turn it sideways, like a steering wheel",
    "flat-again": "Lay it down again, screen up",
  },
  heard: "Did you hear the tone and the voice?",
  playAgain: "Play it again",
  checking: "Checking…",
  verdicts: {
    passed: ["This phone is ready", "Everything works. You can do your tasks with it."],
    limited: [
      "This phone works, with limits",
      "You can do your tasks. Some things could be better.",
    ],
    "not-tested": ["The check is not complete", "Part of it could not be tested."],
    failed: [
      "This phone is not ready",
      "Recordings may be missing or wrong. That is not your fault.",
    ],
  },
  sent: "Your clinic has this result.",
  notSaved: "The result could not be sent. Please tell your clinic.",
  whatToDo: "What to do",
  advice: (number: number, count: number) => `Advice ${number} of ${count}`,
  remedies: {
    rate: [
      "The phone measures too slowly",
      "Switch off its battery saver and close other apps. If that does not help, use another " +
        "browser or phone.",
    ],
    signs: [
      "The sensors read the wrong way round",
      "Left and right could be mixed up. Check once more. If it stays so, use another browser " +
        "or phone, and tell your clinic.",
    ],
    axes: [
      "The sensors mix up directions",
      "Check once more, and follow the pictures. If it stays so, use another browser or phone, " +
        "and tell your clinic.",
    ],
    poses: [
      "The turns were not clear",
      "Check once more. Hold the phone as each picture shows, until the tone. Someone else may " +
        "do this for you.",
    ],
    sound: [
      "Switch the sound on",
      "The sound tells you when to begin and stop. Switch off silent mode, turn the volume up, " +
        "and disconnect headphones.",
    ],
    socket: [
      "No live connection",
      "Recordings are sent afterwards instead. Check that the phone has internet, or try " +
        "another Wi-Fi or mobile data.",
    ],
  },
};

const de: typeof en = {
  title: "Dieses Handy prüfen",
  intro:
    "Das dauert eine Minute. Ihre Klinik sieht das Ergebnis, aber nicht, welches Handy Sie haben.",
  prepare:
    "Stellen Sie den Ton laut. Legen Sie das Handy mit dem Bildschirm nach oben auf einen Tisch " +
    "und tippen Sie auf Start.",
  place: (number, count) => `Schritt ${number} von ${count}`,
  noHurry: "Warten Sie dann auf den Ton. Zittern stört nicht.",
  poses: {
    flat: "Auf dem Tisch liegen lassen",
    upright: "Aufrecht halten, wie einen Spiegel",
    sideways: "Quer drehen, wie ein Lenkrad",
    "flat-again": "Wieder hinlegen, Bildschirm nach oben",
  },
  heard: "Haben Sie den Ton und die Stimme gehört?",
  playAgain: "Noch einmal abspielen",
  checking: "Wird geprüft …",
  verdicts: {
    passed: [
      "Dieses Handy ist bereit",
      "Alles funktioniert. Sie können Ihre Aufgaben damit machen.",
    ],
    limited: [
      "Dieses Handy ist bedingt bereit",
      "Sie können Ihre Aufgaben machen. Manches lässt sich verbessern.",
    ],
    "not-tested": ["Die Prüfung ist unvollständig", "Ein Teil ließ sich nicht prüfen."],
    failed: [
      "Dieses Handy ist nicht bereit",
      "Aufnahmen können fehlen oder falsch sein. Das liegt nicht an Ihnen.",
    ],
  },
  sent: "Ihre Klinik hat dieses Ergebnis.",
  notSaved: "Das Ergebnis ließ sich nicht senden. Bitte sagen Sie es Ihrer Klinik.",
  whatToDo: "Was Sie tun können",
  advice: (number, count) => `Hinweis ${number} von ${count}`,
  remedies: {
    rate: [
      "Das Handy misst zu langsam",
      "Schalten Sie den Energiesparmodus aus und schließen Sie andere Apps. Hilft das nicht, " +
        "nehmen Sie einen anderen Browser oder ein anderes Handy.",
    ],
    signs: [
      "Die Sensoren messen verkehrt herum",
      "Links und rechts könnten vertauscht werden. Prüfen Sie noch einmal. Bleibt es so, nehmen " +
        "Sie einen anderen Browser oder ein anderes Handy und sagen Sie es Ihrer Klinik.",
    ],
    axes: [
      "Die Sensoren verwechseln Richtungen",
      "Prüfen Sie noch einmal und folgen Sie den Bildern. Bleibt es so, nehmen Sie einen anderen " +
        "Browser oder ein anderes Handy und sagen Sie es Ihrer Klinik.",
    ],
    poses: [
      "Die Drehungen waren nicht eindeutig",
      "Prüfen Sie noch einmal. Halten Sie das Handy bis zum Ton so wie im Bild. Das darf auch " +
        "jemand anderes tun.",
    ],
    sound: [
      "Schalten Sie den Ton ein",
      "Der Ton sagt Ihnen, wann Sie anfangen und aufhören. Schalten Sie den Stummmodus aus, " +
        "stellen Sie lauter und trennen Sie Kopfhörer.",
    ],
    socket: [
      "Keine Live-Verbindung",
      "Aufnahmen werden dann nachträglich gesendet. Prüfen Sie, ob das Handy Internet hat, oder " +
        "versuchen Sie ein anderes WLAN oder mobile Daten.",
    ],
  },
};

/** The check's texts in the current language. */
export const checkText = computed(() => ({ en, de })[language.value]);
