"""What the patient's page says of each task that a phone can sense."""

from typing import Literal

from kinetar.tasks.entry import Wording

Wordings = dict[Literal["en", "de"], Wording]

TURNING: Wordings = {
    "en": Wording(
        left="Turn your left hand",
        right="Turn your right hand",
        grip="Sit down and grip the phone firmly, with its back against your palm.",
        movement=(
            "Hold your arm out. Turn your hand over and back ten times, as far and "
            "as fast as you can. Then rest it on your thigh."
        ),
        posture="Rest your hand on your thigh, with the screen facing down.",
        cue="Arm out. Ten big, fast turns, then rest.",
    ),
    "de": Wording(
        left="Linke Hand drehen",
        right="Rechte Hand drehen",
        grip=(
            "Setzen Sie sich. Halten Sie das Handy gut fest, mit der Rückseite in der Handfläche."
        ),
        movement=(
            "Strecken Sie den Arm vor. Drehen Sie die Hand zehnmal hin und her, so "
            "weit und so schnell es geht. Legen Sie sie dann wieder ab."
        ),
        posture="Legen Sie die Hand auf den Oberschenkel, den Bildschirm nach unten.",
        cue="Arm vor. Zehnmal weit und schnell drehen, dann ablegen.",
    ),
}

_HOLD = "Sit down and hold the phone lightly, with its back against your palm."
_HALTEN = "Setzen Sie sich. Halten Sie das Handy locker, mit der Rückseite in der Handfläche."

STOMPING: Wordings = {
    "en": Wording(
        left="Stomp with your left leg",
        right="Stomp with your right leg",
        grip=TURNING["en"].grip,
        movement=(
            "Press the phone onto your thigh. Lift your knee and stomp, as high and as fast as "
            "you can, until the tone."
        ),
        posture="Press the phone onto your thigh, near the knee. Both feet on the floor.",
        cue="Stomp, high and fast.",
    ),
    "de": Wording(
        left="Mit dem linken Bein stampfen",
        right="Mit dem rechten Bein stampfen",
        grip=TURNING["de"].grip,
        movement=(
            "Drücken Sie das Handy auf den Oberschenkel. Stampfen Sie bis zum Ton, so hoch und "
            "so schnell es geht."
        ),
        posture="Drücken Sie das Handy nahe am Knie auf den Oberschenkel. Beide Füße am Boden.",
        cue="Stampfen, hoch und schnell.",
    ),
}

OUTSTRETCHED: Wordings = {
    "en": Wording(
        left="Hold out your left arm",
        right="Hold out your right arm",
        grip=_HOLD,
        movement="Hold your arm straight out in front, with the palm down, until the tone.",
        posture="Hold your arm out in front now, with the palm down.",
        cue="Keep it there.",
    ),
    "de": Wording(
        left="Linken Arm vorhalten",
        right="Rechten Arm vorhalten",
        grip=_HALTEN,
        movement="Halten Sie den Arm bis zum Ton gerade nach vorn, die Handfläche nach unten.",
        posture="Strecken Sie jetzt den Arm vor, die Handfläche nach unten.",
        cue="So bleiben.",
    ),
}

TO_THE_NOSE: Wordings = {
    "en": Wording(
        left="Left hand to your nose",
        right="Right hand to your nose",
        grip=TURNING["en"].grip,
        movement=(
            "Slowly bring your hand close to your nose, then reach out again. Go on until the tone."
        ),
        posture="Hold your arm out in front now.",
        cue="Slowly to your nose, and out again.",
    ),
    "de": Wording(
        left="Linke Hand zur Nase",
        right="Rechte Hand zur Nase",
        grip=TURNING["de"].grip,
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
        grip=_HOLD,
        movement="Let your hand lie loosely on your thigh until the tone. If it shakes, let it.",
        posture="Let your hand lie loosely on your thigh.",
        cue="Stay relaxed.",
    ),
    "de": Wording(
        left="Linke Hand ruhen lassen",
        right="Rechte Hand ruhen lassen",
        grip=_HALTEN,
        movement=(
            "Lassen Sie die Hand bis zum Ton locker auf dem Oberschenkel liegen. Sie darf zittern."
        ),
        posture="Legen Sie die Hand locker auf den Oberschenkel.",
        cue="Ganz entspannt bleiben.",
    ),
}
