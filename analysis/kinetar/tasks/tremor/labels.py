"""The label of the tremor tasks' own measure, and what the patient's page says about them."""

from kinetar.tasks.description import Measure, Wording
from kinetar.tasks.labels import FIRM_GRIP, Wordings

CONSTANCY = Measure("constancy_score", "Constancy (item 3.18)")

_LIGHT_GRIP = {
    "en": "Sit down and hold the phone lightly, with its back against your palm.",
    "de": "Setzen Sie sich. Halten Sie das Handy locker, mit der Rückseite in der Handfläche.",
}

OUTSTRETCHED: Wordings = {
    "en": Wording(
        left="Hold out your left arm",
        right="Hold out your right arm",
        grip=_LIGHT_GRIP["en"],
        movement="Hold your arm straight out in front, with the palm down, until the tone.",
        posture="Hold your arm out in front now, with the palm down.",
        cue="Keep it there.",
    ),
    "de": Wording(
        left="Linken Arm vorhalten",
        right="Rechten Arm vorhalten",
        grip=_LIGHT_GRIP["de"],
        movement="Halten Sie den Arm bis zum Ton gerade nach vorn, die Handfläche nach unten.",
        posture="Strecken Sie jetzt den Arm vor, die Handfläche nach unten.",
        cue="So bleiben.",
    ),
}

TO_THE_NOSE: Wordings = {
    "en": Wording(
        left="Left hand to your nose",
        right="Right hand to your nose",
        grip=FIRM_GRIP["en"],
        movement=(
            "Slowly bring your hand close to your nose, then reach out again. Go on until the tone."
        ),
        posture="Hold your arm out in front now.",
        cue="Slowly to your nose, and out again.",
    ),
    "de": Wording(
        left="Linke Hand zur Nase",
        right="Rechte Hand zur Nase",
        grip=FIRM_GRIP["de"],
        movement=(
            "Führen Sie die Hand langsam nah an die Nase und wieder nach vorn. Machen Sie bis zum "
            "Ton weiter."
        ),
        posture="Strecken Sie jetzt den Arm vor.",
        cue="Langsam zur Nase und wieder vor.",
    ),
}

RESTING: Wordings = {
    "en": Wording(
        left="Rest your left hand",
        right="Rest your right hand",
        grip=_LIGHT_GRIP["en"],
        movement="Let your hand lie loosely on your thigh until the tone. If it shakes, let it.",
        posture="Let your hand lie loosely on your thigh.",
        cue="Stay relaxed.",
    ),
    "de": Wording(
        left="Linke Hand ruhen lassen",
        right="Rechte Hand ruhen lassen",
        grip=_LIGHT_GRIP["de"],
        movement=(
            "Lassen Sie die Hand bis zum Ton locker auf dem Oberschenkel liegen. Sie darf zittern."
        ),
        posture="Legen Sie die Hand locker auf den Oberschenkel.",
        cue="Ganz entspannt bleiben.",
    ),
}
