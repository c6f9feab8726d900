// The page's texts in English and German. A task's own instructions come from its entry in the task
// catalogue.
import { computed, effect, signal } from "@preact/signals";
import { loadPreference, savePreference } from "../store/preferences";

const en = {
  otherLanguage: "Deutsch",
  opening: "Opening…",
  next: "Next",
  back: "Back",
  toStart: "Back to the start",
  tryAgain: "Try again",
  tapHere: "Tap here",
  couldNot: "I could not do this",
  notMonitored: "Nobody is monitoring for emergencies.",
  emergency: (contact: string | null) =>
    `In an emergency, call ${contact ?? "your local emergency number"}`,

  notice: {
    title: "What is recorded",
    points: [
      "How your phone or body moves during a task, your answers, and the time.",
      "No picture, sound, name or location. The camera is used only if you agree.",
      "Your clinic sees this under a code and as a moving figure, live or later.",
      "Keep your link to yourself: it opens your recordings.",
    ],
  },
  consent: {
    title: "May your recordings be used for research?",
    detail:
      "Researchers would see them without your name, and computers would learn from them how " +
      "to score. Your care is the same either way. You can change your answer under More, then Privacy.",
    current: (agreed: boolean) => `Your answer now: ${agreed ? "yes" : "no"}.`,
    yes: "Yes",
    no: "No",
  },
  camera: {
    menu: "Camera",
    title: "Tasks with the camera",
    points: [
      "The camera watches your hand, only during these tasks.",
      "The phone finds 21 points on your hand, and sends only their positions.",
      "No picture is stored or leaves the phone. There is no sound.",
      "Your clinic sees a drawn hand that moves like yours.",
    ],
    question: "May this page use the camera?",
    detail:
      "If you say no, these tasks are left out, and your clinic sees why. Your care is the same " +
      "either way. You can change your answer under More, then Camera.",
    leftOut: (task: string) => `${task} (left out)`,
  },
  home: {
    due: "Today’s tasks",
    done: "Today’s tasks are done",
    free: "No tasks today",
    rounds: (done: number, planned: number) => `Done today: ${done} of ${planned} times.`,
    more: (count: number) => `and ${count} more`,
    start: "Start",
    resume: "Go on where you stopped",
    extra: "Do the tasks anyway",
    badMoment: "This is a bad moment",
    menu: "More",
    privacy: "Privacy",
    install: "Put on the home screen",
  },
  badMoment: {
    title: "A bad moment",
    marked: "This is marked for your clinic.",
    detail: "If you can, do the tasks now, so they see how it is.",
  },
  medication: {
    title: "How is your medication working right now?",
    on: "Working",
    off: "Not working",
    dyskinesia: "Troublesome extra movements",
    unsure: "Not sure",
  },
  lastDose: {
    title: "How long ago was your last dose?",
    "under-1h": "Under 1 hour",
    "1-2h": "1 to 2 hours",
    "2-3h": "2 to 3 hours",
    "3-4h": "3 to 4 hours",
    "over-4h": "Over 4 hours",
    unknown: "Not sure, or none",
  },
  task: {
    place: (number: number, count: number) => `Task ${number} of ${count}`,
    gripPicture: "A figure that holds a phone",
    demonstration: "A figure that shows the task",
    replay: "A figure that repeats your movement",
    start: "Start",
    getReady: "Get ready",
    recording: "Recording",
    stopsByItself: "It stops by itself.",
    stopped: "Finished. Thank you.",
    checking: "Checking the recording…",
    confirmCouldNot: "Tell your clinic that you could not do this?",
    yesCouldNot: "Yes, I could not",
    skip: "Leave it and go on",
    score: (score: number) =>
      `Score ${score}, from 0 (no difficulty) to 4. It is a computer’s provisional estimate.`,
  },
  sent: {
    received: "Received",
    saved: "Saved on this phone",
    allReceived: "Thank you. Your clinic has everything. You can close this page.",
    takeOff: "Take off your sensors, and charge them for next time.",
    refused: "Not sent: this link no longer works. Ask your clinic for a new one.",
    waiting: "Not sent yet. It goes to your clinic when this page is open and has a connection.",
  },
  unusable: {
    title: "Please try again",
    locked: "The recording stopped because the screen was locked or the page was left.",
    still: "The phone did not move. Hold it while you do the task.",
    "too-few-cycles": "The movement was not repeated often enough.",
    "no-gravity": "The phone could not tell which way is up. Use another, or tell your clinic.",
    "no-reach": "Your arm hardly moved. Reach far out, and back to your nose.",
    "too-small": "The movements were too small to measure.",
    "another-movement": "That looked like a different movement. Watch the figure once more.",
    "side-mismatch": "That looked like the other side of your body.",
    gaps: "The phone missed part of the movement. Close other apps.",
    "low-rate": "The phone measured too slowly. Switch off its battery saver.",
    "too-short": "The recording was too short. Keep this page open until the tone.",
    "clock-jump": "The phone’s clock jumped during the recording. That is not your fault.",
    "no-gyroscope": "The phone did not sense any turning. Use another phone, or tell your clinic.",
    "gyro-clipped":
      "The movement was too fast for this phone. If it happens again, tell your clinic.",
    "gyro-dead":
      "The phone’s motion sensor gave no readings. Restart the phone, or tell your clinic.",
    "gyro-unit":
      "The phone’s sensors disagree with each other. Use another browser or phone, or tell your clinic.",
    "involuntary-movement":
      "There were extra movements, so the computer gives no score. You did nothing wrong, and " +
      "your clinic can see them. You can go on, or try again when they have eased.",
    "no-rise": "The computer did not see you stand up. If you stayed seated, that is fine.",
    "too-few-steps": "There were too few steps to measure. Walk only as far as is safe for you.",
    "no-turns": "The computer did not see enough turning to measure.",
    "no-leg-sensor": "This task can be measured only with a sensor on the ankle.",
    other: "The recording could not be used.",
  },
  problems: {
    insecure: [
      "This link is not secure",
      "Phones allow the motion sensors only for links that begin with https. Ask your clinic " +
        "for such a link.",
    ],
    "no-link": [
      "Open your own link",
      "The connection works. Now open the link, or scan the code, that your clinic gave you.",
    ],
    "icon-without-link": [
      "This icon lacks your link",
      "Remove this icon. Scan your clinic’s code again, then tap Share and Add to Home Screen.",
    ],
    "needs-tap": [
      "Please tap once more",
      "The phone needs a short tap to allow sound and motion. Lay it down and tap briefly, " +
        "without sliding. Someone else may tap for you.",
    ],
    "screen-may-lock": [
      "Keep the screen on",
      "This phone may lock during a task. Switch off its battery saver. In Settings, under " +
        "Display, set Auto-Lock or Screen timeout to 5 minutes.",
    ],
    revoked: [
      "This link no longer works",
      "Ask your clinic for a new one, and open it on this phone. Anything not yet sent goes then.",
    ],
    unreachable: [
      "No connection",
      "The first time, this page needs the internet. Switch on Wi-Fi or mobile data.",
    ],
    storage: [
      "The phone cannot save",
      "Free some space on it, and do not use private browsing. Then open your link again.",
    ],
    refused: [
      "Allow the motion sensors",
      "On an iPhone, close the browser completely, open your link again and tap Allow. On other " +
        "phones, open the browser’s site settings and allow Motion sensors.",
    ],
    "no-gyroscope": [
      "This device cannot sense turning",
      "It has no gyroscope. Open your link on another phone, or tell your clinic.",
    ],
  },
};

const de: typeof en = {
  otherLanguage: "English",
  opening: "Wird geöffnet …",
  next: "Weiter",
  back: "Zurück",
  toStart: "Zurück zum Anfang",
  tryAgain: "Noch einmal",
  tapHere: "Hier tippen",
  couldNot: "Das konnte ich nicht",
  notMonitored: "Niemand achtet hier auf Notfälle.",
  emergency: (contact) => `Im Notfall anrufen: ${contact ?? "den örtlichen Notruf"}`,

  notice: {
    title: "Was aufgezeichnet wird",
    points: [
      "Wie sich Handy oder Körper bei einer Aufgabe bewegen, Ihre Antworten und die Uhrzeit.",
      "Kein Bild, Ton, Name oder Standort. Die Kamera nur, wenn Sie zustimmen.",
      "Ihre Klinik sieht das unter einem Code und als bewegte Figur, live oder später.",
      "Geben Sie Ihren Link nicht weiter: Er öffnet Ihre Aufnahmen.",
    ],
  },
  consent: {
    title: "Dürfen Ihre Aufnahmen der Forschung dienen?",
    detail:
      "Forschende sähen sie ohne Ihren Namen, und Computer lernten daran das Bewerten. Ihre " +
      "Behandlung bleibt in jedem Fall gleich. Ihre Antwort ändern Sie unter „Mehr“, „Datenschutz“.",
    current: (agreed) => `Ihre bisherige Antwort: ${agreed ? "Ja" : "Nein"}.`,
    yes: "Ja",
    no: "Nein",
  },
  camera: {
    menu: "Kamera",
    title: "Aufgaben mit Kamera",
    points: [
      "Die Kamera sieht Ihre Hand, nur bei diesen Aufgaben.",
      "Das Handy erkennt 21 Punkte der Hand und sendet nur deren Lage.",
      "Kein Bild wird gespeichert oder verlässt das Handy. Es gibt keinen Ton.",
      "Ihre Klinik sieht eine gezeichnete Hand, die sich wie Ihre bewegt.",
    ],
    question: "Darf diese Seite die Kamera nutzen?",
    detail:
      "Bei Nein entfallen diese Aufgaben, und Ihre Klinik sieht den Grund. Ihre Behandlung " +
      "bleibt in jedem Fall gleich. Ihre Antwort ändern Sie unter „Mehr“, „Kamera“.",
    leftOut: (task) => `${task} (entfällt)`,
  },
  home: {
    due: "Ihre Aufgaben heute",
    done: "Für heute ist alles erledigt",
    free: "Heute keine Aufgaben",
    rounds: (done, planned) => `Heute erledigt: ${done} von ${planned} Durchgängen.`,
    more: (count) => `und ${count} weitere`,
    start: "Beginnen",
    resume: "Weitermachen",
    extra: "Aufgaben trotzdem machen",
    badMoment: "Es geht mir gerade schlecht",
    menu: "Mehr",
    privacy: "Datenschutz",
    install: "Auf den Startbildschirm legen",
  },
  badMoment: {
    title: "Ein schlechter Moment",
    marked: "Das ist für Ihre Klinik vermerkt.",
    detail: "Wenn Sie können, machen Sie jetzt die Aufgaben.",
  },
  medication: {
    title: "Wie wirken Ihre Medikamente gerade?",
    on: "Sie wirken",
    off: "Sie wirken nicht",
    dyskinesia: "Störende Über\u00adbewegungen",
    unsure: "Weiß nicht",
  },
  lastDose: {
    title: "Wie lange ist die letzte Einnahme her?",
    "under-1h": "Unter 1 Stunde",
    "1-2h": "1 bis 2 Stunden",
    "2-3h": "2 bis 3 Stunden",
    "3-4h": "3 bis 4 Stunden",
    "over-4h": "Über 4 Stunden",
    unknown: "Weiß nicht oder keine",
  },
  task: {
    place: (number, count) => `Aufgabe ${number} von ${count}`,
    gripPicture: "Eine Figur, die ein Handy hält",
    demonstration: "Eine Figur, die die Aufgabe vormacht",
    replay: "Eine Figur, die Ihre Bewegung wiederholt",
    start: "Start",
    getReady: "Bereit machen",
    recording: "Aufnahme läuft",
    stopsByItself: "Sie endet von selbst.",
    confirmCouldNot: "Der Klinik mitteilen, dass es nicht ging?",
    yesCouldNot: "Ja, es ging nicht",
    stopped: "Fertig. Vielen Dank.",
    checking: "Die Aufnahme wird geprüft …",
    skip: "So lassen und weiter",
    score: (score) =>
      `Wert ${score}, von 0 (keine Mühe) bis 4. Das ist die vorläufige Schätzung eines Computers.`,
  },
  sent: {
    received: "Angekommen",
    saved: "Auf dem Handy gespeichert",
    allReceived: "Vielen Dank. Ihre Klinik hat alles. Sie können die Seite schließen.",
    takeOff: "Legen Sie die Sensoren ab und laden Sie sie für das nächste Mal.",
    refused: "Nicht gesendet: Dieser Link gilt nicht mehr. Bitten Sie Ihre Klinik um einen neuen.",
    waiting:
      "Noch nicht gesendet. Es geht an Ihre Klinik, sobald diese Seite offen ist und Internet hat.",
  },
  unusable: {
    title: "Bitte noch einmal",
    locked: "Die Aufnahme brach ab, weil der Bildschirm gesperrt oder die Seite verlassen wurde.",
    still: "Das Handy hat sich nicht bewegt. Halten Sie es bei der Aufgabe fest.",
    "too-few-cycles": "Die Bewegung wurde nicht oft genug wiederholt.",
    "no-gravity":
      "Das Handy hat nicht erkannt, wo oben ist. Nehmen Sie ein anderes oder sagen Sie es Ihrer Klinik.",
    "no-reach": "Ihr Arm hat sich kaum bewegt. Strecken Sie ihn weit aus, und zurück zur Nase.",
    "too-small": "Die Bewegungen waren zu klein zum Messen.",
    "another-movement":
      "Das sah nach einer anderen Bewegung aus. Sehen Sie der Figur noch einmal zu.",
    "side-mismatch": "Das sah nach der anderen Körperseite aus.",
    gaps: "Das Handy hat einen Teil der Bewegung verpasst. Schließen Sie andere Apps.",
    "low-rate": "Das Handy hat zu langsam gemessen. Schalten Sie den Energiesparmodus aus.",
    "too-short": "Die Aufnahme war zu kurz. Lassen Sie diese Seite bis zum Ton geöffnet.",
    "clock-jump": "Die Uhr des Handys ist bei der Aufnahme gesprungen. Das liegt nicht an Ihnen.",
    "no-gyroscope":
      "Das Handy hat keine Drehung gemessen. Nehmen Sie ein anderes oder sagen Sie es Ihrer Klinik.",
    "gyro-clipped":
      "Die Bewegung war zu schnell für dieses Handy. Passiert das wieder, sagen Sie es Ihrer Klinik.",
    "gyro-dead":
      "Der Bewegungssensor des Handys hat nichts gemessen. Starten Sie das Handy neu, oder sagen " +
      "Sie Ihrer Klinik Bescheid.",
    "gyro-unit":
      "Die Sensoren des Handys widersprechen einander. Nehmen Sie einen anderen Browser oder ein " +
      "anderes Handy, oder sagen Sie Ihrer Klinik Bescheid.",
    "involuntary-movement":
      "Wegen zusätzlicher Bewegungen gibt der Computer keinen Wert. Sie haben nichts falsch " +
      "gemacht, und Ihre Klinik kann die Bewegungen sehen. Machen Sie weiter, oder versuchen Sie " +
      "es noch einmal, wenn sie nachlassen.",
    "no-rise": "Der Computer hat kein Aufstehen erkannt. Sitzen zu bleiben ist in Ordnung.",
    "too-few-steps":
      "Es waren zu wenige Schritte zum Messen. Gehen Sie nur so weit, wie es sicher ist.",
    "no-turns": "Der Computer hat zu wenig Drehung zum Messen erkannt.",
    "no-leg-sensor": "Diese Aufgabe lässt sich nur mit einem Sensor am Knöchel messen.",
    other: "Die Aufnahme war nicht verwendbar.",
  },
  problems: {
    insecure: [
      "Dieser Link ist nicht sicher",
      "Handys erlauben die Bewegungssensoren nur bei Links, die mit https beginnen. Bitten Sie " +
        "Ihre Klinik um einen solchen Link.",
    ],
    "no-link": [
      "Öffnen Sie Ihren eigenen Link",
      "Die Verbindung steht. Öffnen Sie jetzt den Link oder scannen Sie den Code Ihrer Klinik.",
    ],
    "icon-without-link": [
      "Diesem Symbol fehlt Ihr Link",
      "Entfernen Sie dieses Symbol. Scannen Sie den Code Ihrer Klinik neu und tippen Sie auf " +
        "„Teilen“ und „Zum Home-Bildschirm“.",
    ],
    "needs-tap": [
      "Bitte noch einmal tippen",
      "Das Handy erlaubt Ton und Sensoren erst nach kurzem Tippen. Legen Sie es hin und tippen " +
        "Sie kurz, ohne zu wischen. Das darf auch jemand anderes tun.",
    ],
    "screen-may-lock": [
      "Bildschirm anlassen",
      "Dieses Handy kann sich bei einer Aufgabe sperren. Schalten Sie den Energiesparmodus aus. " +
        "Stellen Sie in den Einstellungen unter „Anzeige“ die automatische Sperre auf 5 Minuten.",
    ],
    revoked: [
      "Dieser Link gilt nicht mehr",
      "Bitten Sie Ihre Klinik um einen neuen und öffnen Sie ihn auf diesem Handy. Was noch nicht " +
        "gesendet ist, wird dann gesendet.",
    ],
    unreachable: [
      "Keine Verbindung",
      "Beim ersten Mal braucht diese Seite Internet. Schalten Sie WLAN oder mobile Daten ein.",
    ],
    storage: [
      "Das Handy kann nicht speichern",
      "Machen Sie Speicherplatz frei und surfen Sie nicht privat. Öffnen Sie dann Ihren Link neu.",
    ],
    refused: [
      "Erlauben Sie die Bewegungssensoren",
      "Auf dem iPhone: Browser ganz schließen, den Link neu öffnen und „Erlauben“ tippen. Auf " +
        "anderen Handys: in den Website-Einstellungen des Browsers die Bewegungssensoren zulassen.",
    ],
    "no-gyroscope": [
      "Dieses Gerät misst keine Drehung",
      "Es hat kein Gyroskop. Öffnen Sie Ihren Link auf einem anderen Handy oder sagen Sie Ihrer " +
        "Klinik Bescheid.",
    ],
  },
};

/** The texts of one language. */
export type Translations = typeof en;
/** The page's language: the patient's stored choice, or else the phone's setting. */
export const language = signal<"en" | "de">(preferredLanguage());
/** The texts in the current language. */
export const text = computed(() => ({ en, de })[language.value]);

effect(() => {
  document.documentElement.lang = language.value;
});

/** Switch between English and German, and store the choice. */
export function switchLanguage(): void {
  language.value = language.value === "en" ? "de" : "en";
  savePreference("language", language.value);
}

function preferredLanguage(): "en" | "de" {
  const known = [loadPreference("language"), ...navigator.languages].find((tag) =>
    /^(en|de)\b/.test(`${tag}`),
  );
  return known?.startsWith("de") ? "de" : "en";
}
