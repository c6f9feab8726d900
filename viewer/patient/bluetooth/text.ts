// The texts about body-worn sensors in English and German. They load with the sensors' screens.
import { computed } from "@preact/signals";
import type { Side, WornPlacement } from "../../api/schema";
import { language } from "../core/text";
import { type Site, splitPlacement } from "./layout";

/** The trade names of the sensors, which are the same in every language. */
export const MODEL_NAMES = { "movella-dot": "Movella DOT", witmotion: "WitMotion" };

type BySite = Record<Site, string>;

/** Return a function that picks a placement's text from the texts for its side. */
function byPlacement(texts: (side: Side) => BySite): (placement: WornPlacement) => string {
  return (placement) => {
    const { side, site } = splitPlacement(placement);
    return texts(side)[site];
  };
}

const enName = byPlacement((side) => {
  const capital = side === "left" ? "Left" : "Right";
  return {
    forearm: `${capital} wrist`,
    upperarm: `${capital} upper arm`,
    thigh: `${capital} thigh`,
    shin: `${capital} ankle`,
    foot: `${capital} foot`,
  };
});
const enPlace = (placement: WornPlacement) => `your ${enName(placement).toLowerCase()}`;

const en = {
  name: enName,
  count: (number: number, count: number) => `Sensor ${number} of ${count}`,
  phoneAlone: "Use the phone alone",
  intro: {
    title: "Your sensors",
    detail: (count: number) =>
      count === 1
        ? "Switch on your sensor, and keep it near the phone."
        : `Switch on your ${count} sensors, and keep them near the phone.`,
    help: "Someone else may help you with the straps.",
  },
  choose: {
    title: "Choose a sensor",
    detail: (model: string) =>
      `Tap Choose. The phone shows a list. Tap a ${model} sensor in it, and then Pair.`,
    order: "The order does not matter.",
    button: "Choose",
    without: "Go on without it",
    connecting: "Connecting…",
    problems: {
      cancelled: "None was chosen. If the list was empty, switch the sensor and Bluetooth on.",
      "already-chosen": "That sensor is connected already. Choose another one from the list.",
      unreachable: "The sensor did not answer. Switch it off and on, and hold it near the phone.",
      unusable: "That sensor does not work with this phone. Try another, or tell your clinic.",
      blocked: "The phone showed no list. Tap briefly, or allow Bluetooth in the site settings.",
    },
  },
  strap: {
    title: (placement: WornPlacement) => `Strap a sensor to ${enPlace(placement)}`,
    where: {
      forearm: "Wear it like a watch.",
      upperarm: "Put it halfway between shoulder and elbow.",
      thigh: "Put it a hand’s width above the knee.",
      shin: "Put it just above the ankle.",
      foot: "Put it on top of the foot. You can keep your shoe on.",
    } as BySite,
    anyWay: "It may face any way, but must not slip.",
    picture: (placement: WornPlacement) => `A figure with a sensor: ${enName(placement)}`,
    moveTitle: (placement: WornPlacement) => `Move a sensor to ${enPlace(placement)}`,
    backTitle: (placement: WornPlacement) => `Put the sensor back on ${enPlace(placement)}`,
    takeFrom: (placement: WornPlacement) => `Take it from ${enPlace(placement)}.`,
  },
  identify: {
    rest: "Sit still for a moment",
    restDetail: "Trembling does no harm. The page will now ask you to move.",
    move: byPlacement((side) => ({
      forearm: `Turn your ${side} hand over and back`,
      upperarm: `Lift your ${side} elbow and lower it`,
      thigh: `Lift your ${side} knee and lower it`,
      shin: `Swing your ${side} foot forward and back`,
      foot: `Lift the front of your ${side} foot and lower it`,
    })),
    how: {
      forearm: "Keep your elbow still.",
      upperarm: "Keep the other arm still.",
      thigh: "Keep the other leg still.",
      shin: "Keep your thigh on the chair.",
      foot: "Keep your heel on the floor.",
    } as BySite,
    repeat: "Repeat it calmly until the tone.",
    unclear: "That was not clear",
    advice: (placement: WornPlacement) =>
      `Check the sensor on ${enPlace(placement)}. Then move only when asked, and as far as you ` +
      "can. Someone else may guide you.",
    inPlace: "It is in place",
  },
  status: {
    label: "Your sensors",
    connected: "Connected",
    reconnecting: "Reconnecting…",
    battery: (percent: number) => `Battery ${percent}%`,
    lowBattery: (percent: number) => `Low: ${percent}%`,
    low: (names: string) => `Low battery: ${names}. Charge it afterwards.`,
    lost: (names: string) => `Reconnecting: ${names}. Keep the phone near.`,
    unnamed: "a sensor",
  },
  options: {
    title: "Change sensors",
    placeAgain: "Place them again",
    chooseAgain: "Choose them again",
    dropLost: "Go on with those that are connected",
  },
  noBluetooth: {
    unsupported: [
      "This browser has no Bluetooth",
      "It cannot use your sensors. They work with Chrome on Android, but not on an iPhone.",
    ],
    unavailable: [
      "Bluetooth is off",
      "Switch it on in the phone’s settings, and allow this browser to use it.",
    ],
    allPossible: "You can do all your tasks with the phone alone.",
    leftOut: (tasks: string) => `With the phone alone, this is left out: ${tasks}.`,
  },
  notConnected: [
    "The sensor is not connected",
    "Switch it on, and keep the phone near. It reconnects by itself.",
  ],
  unusable: {
    still: "The sensor did not move. Check that it is in the right place.",
    gaps: "A sensor lost its connection. Keep the phone near you, and check the sensor’s battery.",
    "low-rate": "The sensor sent too little. Keep the phone near you.",
    "side-mismatch": "That looked like the other side of your body. Check where the sensors are.",
    "clock-jump": "The sensor’s clock jumped during the recording. That is not your fault.",
    "no-gyroscope": "The sensor did not sense any turning. Tell your clinic.",
    "gyro-clipped":
      "The movement was too fast for the sensor. If it happens again, tell your clinic.",
    "gyro-dead": "The sensor gave no readings. Switch it off and on, or tell your clinic.",
    "gyro-unit": "The sensor’s readings disagree with each other. Tell your clinic.",
  },
};

const deStem = (side: Side) => (side === "left" ? "link" : "recht");
const DE_NOUNS: BySite = {
  forearm: "Handgelenk",
  upperarm: "Oberarm",
  thigh: "Oberschenkel",
  shin: "Knöchel",
  foot: "Fuß",
};

function deName(placement: WornPlacement): string {
  const { side, site } = splitPlacement(placement);
  return `${DE_NOUNS[site]} ${deStem(side)}s`;
}

/** Return a placement in the dative, to follow "am" or "vom". */
function dePlace(placement: WornPlacement): string {
  const { side, site } = splitPlacement(placement);
  return `${deStem(side)}en ${DE_NOUNS[site]}`;
}

const de: typeof en = {
  name: deName,
  count: (number, count) => `Sensor ${number} von ${count}`,
  phoneAlone: "Nur das Handy nutzen",
  intro: {
    title: "Ihre Sensoren",
    detail: (count) =>
      count === 1
        ? "Schalten Sie Ihren Sensor ein und legen Sie ihn neben das Handy."
        : `Schalten Sie Ihre ${count} Sensoren ein und legen Sie sie neben das Handy.`,
    help: "Beim Anlegen darf Ihnen jemand helfen.",
  },
  choose: {
    title: "Sensor auswählen",
    detail: (model) =>
      `Tippen Sie auf „Auswählen“, in der Liste auf einen ${model}-Sensor und dann auf „Koppeln“.`,
    order: "Die Reihenfolge ist egal.",
    button: "Auswählen",
    without: "Ohne ihn weiter",
    connecting: "Wird verbunden …",
    problems: {
      cancelled: "Nichts ausgewählt. War die Liste leer, schalten Sie Sensor und Bluetooth ein.",
      "already-chosen": "Dieser Sensor ist schon verbunden. Wählen Sie einen anderen.",
      unreachable:
        "Der Sensor antwortet nicht. Schalten Sie ihn aus und ein, und halten Sie ihn ans Handy.",
      unusable: "Dieser Sensor funktioniert mit diesem Handy nicht. Sagen Sie es Ihrer Klinik.",
      blocked:
        "Es kam keine Liste. Tippen Sie kurz, oder erlauben Sie Bluetooth in den Website-Einstellungen.",
    },
  },
  strap: {
    title: (placement) => `Einen Sensor am ${dePlace(placement)} anlegen`,
    where: {
      forearm: "Tragen Sie ihn wie eine Uhr.",
      upperarm: "Er sitzt mittig zwischen Schulter und Ellbogen.",
      thigh: "Er sitzt eine Handbreit über dem Knie.",
      shin: "Er sitzt knapp über dem Knöchel.",
      foot: "Er sitzt oben auf dem Fuß, auch über dem Schuh.",
    },
    anyWay: "Wie herum, ist egal. Er darf nicht rutschen.",
    picture: (placement) => `Eine Figur mit Sensor: ${deName(placement)}`,
    moveTitle: (placement) => `Einen Sensor jetzt am ${dePlace(placement)} anlegen`,
    backTitle: (placement) => `Den Sensor wieder am ${dePlace(placement)} anlegen`,
    takeFrom: (placement) => `Nehmen Sie ihn vom ${dePlace(placement)}.`,
  },
  identify: {
    rest: "Kurz still sitzen",
    restDetail: "Zittern stört nicht. Gleich bittet Sie die Seite um eine Bewegung.",
    move: byPlacement((side) => ({
      forearm: `Die ${deStem(side)}e Hand hin und her drehen`,
      upperarm: `Den ${deStem(side)}en Ellbogen heben und senken`,
      thigh: `Das ${deStem(side)}e Knie heben und senken`,
      shin: `Den ${deStem(side)}en Fuß vor und zurück schwingen`,
      foot: `Die ${deStem(side)}e Fußspitze heben und senken`,
    })),
    how: {
      forearm: "Der Ellbogen bleibt ruhig.",
      upperarm: "Der andere Arm bleibt ruhig.",
      thigh: "Das andere Bein bleibt ruhig.",
      shin: "Der Oberschenkel bleibt auf dem Stuhl.",
      foot: "Die Ferse bleibt am Boden.",
    },
    repeat: "Wiederholen Sie das in Ruhe bis zum Ton.",
    unclear: "Das war nicht eindeutig",
    advice: (placement) =>
      `Prüfen Sie den Sensor am ${dePlace(placement)}. Bewegen Sie sich erst nach der Ansage, und ` +
      "so weit es geht. Jemand darf Sie führen.",
    inPlace: "Er sitzt richtig",
  },
  status: {
    label: "Ihre Sensoren",
    connected: "Verbunden",
    reconnecting: "Verbindet neu …",
    battery: (percent) => `Akku ${percent} %`,
    lowBattery: (percent) => `Nur ${percent} %`,
    low: (names) => `Akku schwach: ${names}. Bitte danach laden.`,
    lost: (names) => `Verbindet neu: ${names}. Das Handy muss nah sein.`,
    unnamed: "ein Sensor",
  },
  options: {
    title: "Sensoren ändern",
    placeAgain: "Neu anlegen",
    chooseAgain: "Neu auswählen",
    dropLost: "Mit den verbundenen weitermachen",
  },
  noBluetooth: {
    unsupported: [
      "Dieser Browser hat kein Bluetooth",
      "Ihre Sensoren funktionieren mit Chrome unter Android, aber nicht auf dem iPhone.",
    ],
    unavailable: [
      "Bluetooth ist aus",
      "Schalten Sie es in den Einstellungen ein und erlauben Sie es diesem Browser.",
    ],
    allPossible: "Alle Ihre Aufgaben gehen auch nur mit dem Handy.",
    leftOut: (tasks) => `Nur mit dem Handy entfällt: ${tasks}.`,
  },
  notConnected: [
    "Der Sensor ist nicht verbunden",
    "Schalten Sie ihn ein und behalten Sie das Handy in der Nähe. Er verbindet sich von selbst.",
  ],
  unusable: {
    still: "Der Sensor hat sich nicht bewegt. Prüfen Sie, ob er an der richtigen Stelle sitzt.",
    gaps: "Ein Sensor hat die Verbindung verloren. Behalten Sie das Handy nah und prüfen Sie den Akku.",
    "low-rate": "Der Sensor hat zu wenig gesendet. Behalten Sie das Handy in der Nähe.",
    "side-mismatch":
      "Das sah nach der anderen Körperseite aus. Prüfen Sie, wo die Sensoren sitzen.",
    "clock-jump": "Die Uhr des Sensors ist bei der Aufnahme gesprungen. Das liegt nicht an Ihnen.",
    "no-gyroscope": "Der Sensor hat keine Drehung gemessen. Sagen Sie es Ihrer Klinik.",
    "gyro-clipped":
      "Die Bewegung war zu schnell für den Sensor. Passiert das wieder, sagen Sie es Ihrer Klinik.",
    "gyro-dead":
      "Der Sensor hat nichts gemessen. Schalten Sie ihn aus und ein, oder sagen Sie es Ihrer Klinik.",
    "gyro-unit": "Die Messwerte des Sensors widersprechen einander. Sagen Sie es Ihrer Klinik.",
  },
};

/** The texts about body-worn sensors in the current language. */
export const sensorText = computed(() => ({ en, de })[language.value]);
