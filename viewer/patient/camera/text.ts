// The texts of a task with the camera. They load with its code, which most patients never need.
import { computed } from "@preact/signals";
import type { Side } from "../../api/schema";
import { language } from "../core/text";

const en = {
  loading: "Loading the hand tracker",
  loadingDetail: "The first time, this downloads about 8 MB. Afterwards it works offline.",
  propUp: "Prop up the phone",
  propPicture: "A phone that leans on a mug, facing a raised hand",
  noTouch: "Recording starts and stops by itself.",
  preview: "What the camera sees",
  showHand: (side: Side) => `Show your ${side} hand`,
  problems: {
    "no-hand": ["No hand in view", "Hold your hand up in front of the phone."],
    dark: ["It is too dark", "Switch on a light, or sit so that a window lights your hand."],
    "two-hands": ["Two hands in view", "Put your other hand down, out of the picture."],
    "wrong-hand": ["That is the other hand", "Put this hand down, and hold up the other one."],
    "too-far": ["Your hand is too far away", "Bring it closer to the phone."],
    "cut-off": ["Part of your hand is hidden", "Move it back a little, to the picture’s middle."],
    slow: [
      "The phone is too slow",
      "Close other apps, switch off the battery saver, and add light.",
    ],
    blocked: [
      "Allow the camera",
      "Try again and tap Allow. If the phone does not ask, open the browser’s site settings and " +
        "allow Camera.",
    ],
    "no-camera": ["No camera was found", "Open your link on another phone, or tell your clinic."],
    busy: [
      "The camera does not start",
      "End any video call, and close other apps that use the camera.",
    ],
    "no-tracker": [
      "The hand tracker did not load",
      "The first time, it needs the internet. Switch on Wi-Fi or mobile data. If that does not " +
        "help, update the browser.",
    ],
  },
  /** These replace the texts that speak of the motion sensors. */
  unusable: {
    still: "Your fingers hardly moved. Start at the tone.",
    gaps: "The camera lost sight of your hand. Keep all of it in the picture, in good light.",
    "low-rate": "The phone followed your hand too slowly. Close other apps, and add light.",
  },
};

const de: typeof en = {
  loading: "Die Handerkennung wird geladen",
  loadingDetail: "Beim ersten Mal sind das etwa 8 MB. Danach geht es auch ohne Internet.",
  propUp: "Handy aufstellen",
  propPicture: "Ein Handy lehnt an einer Tasse und ist auf eine erhobene Hand gerichtet",
  noTouch: "Die Aufnahme beginnt und endet von selbst.",
  preview: "Was die Kamera sieht",
  showHand: (side) => `Zeigen Sie die ${side === "left" ? "linke" : "rechte"} Hand`,
  problems: {
    "no-hand": ["Keine Hand im Bild", "Halten Sie die Hand vor das Handy."],
    dark: ["Es ist zu dunkel", "Machen Sie Licht, oder setzen Sie sich ans Fenster."],
    "two-hands": ["Zwei Hände im Bild", "Nehmen Sie die andere Hand aus dem Bild."],
    "wrong-hand": ["Das ist die andere Hand", "Senken Sie diese Hand und heben Sie die andere."],
    "too-far": ["Die Hand ist zu weit weg", "Halten Sie sie näher ans Handy."],
    "cut-off": [
      "Die Hand ist nicht ganz im Bild",
      "Halten Sie sie etwas weiter weg, in die Mitte.",
    ],
    slow: [
      "Das Handy ist zu langsam",
      "Schließen Sie andere Apps, schalten Sie den Energiesparmodus aus und machen Sie Licht.",
    ],
    blocked: [
      "Erlauben Sie die Kamera",
      "Versuchen Sie es noch einmal und tippen Sie auf „Erlauben“. Fragt das Handy nicht, lassen " +
        "Sie die Kamera in den Website-Einstellungen des Browsers zu.",
    ],
    "no-camera": [
      "Keine Kamera gefunden",
      "Öffnen Sie Ihren Link auf einem anderen Handy oder sagen Sie Ihrer Klinik Bescheid.",
    ],
    busy: [
      "Die Kamera startet nicht",
      "Beenden Sie Videoanrufe und schließen Sie andere Apps, die die Kamera nutzen.",
    ],
    "no-tracker": [
      "Die Handerkennung fehlt",
      "Beim ersten Mal braucht sie Internet. Schalten Sie WLAN oder mobile Daten ein. Hilft das " +
        "nicht, aktualisieren Sie den Browser.",
    ],
  },
  unusable: {
    still: "Ihre Finger haben sich kaum bewegt. Beginnen Sie beim Ton.",
    gaps: "Die Kamera hat Ihre Hand verloren. Halten Sie sie ganz im Bild, bei gutem Licht.",
    "low-rate": "Das Handy war zu langsam. Schließen Sie andere Apps und machen Sie Licht.",
  },
};

/** The camera's texts in the current language. */
export const cameraText = computed(() => ({ en, de })[language.value]);
