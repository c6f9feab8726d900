"""The labels of tapping's own measures, and what the patient's page says about its tasks."""

from kinetar.tasks.description import Measure, Wording
from kinetar.tasks.labels import FIRM_GRIP, Wordings, reworded

THUMB = (
    Measure("thumb_amplitude_deg", "Thumb's amplitude", "°"),
    Measure("aperture_deg", "Opening of both fingers", "°"),
)

_PROP_UP = {
    "en": "Tap Start. Then lean the phone on something firm, an arm’s length away, facing you.",
    "de": "Tippen Sie auf Start. Lehnen Sie das Handy dann eine Armlänge vor sich an etwas Festes.",
}

FINGER_TAPPING: Wordings = {
    "en": Wording(
        left="Tap your left finger and thumb",
        right="Tap your right finger and thumb",
        grip=_PROP_UP["en"],
        movement=(
            "Tap your index finger on your thumb, as wide and as fast as you can, at least ten "
            "times. Then hold still."
        ),
        posture="Spread your thumb and index finger, so that the camera sees the gap.",
        cue="Tap, wide and fast.",
    ),
    "de": Wording(
        left="Links mit dem Finger tippen",
        right="Rechts mit dem Finger tippen",
        grip=_PROP_UP["de"],
        movement=(
            "Tippen Sie mit dem Zeigefinger auf den Daumen, so weit und so schnell es geht, "
            "mindestens zehnmal. Dann stillhalten."
        ),
        posture="Spreizen Sie Daumen und Zeigefinger, sodass die Kamera die Lücke sieht.",
        cue="Tippen, weit und schnell.",
    ),
}

HAND_OPENING: Wordings = {
    "en": Wording(
        left="Open and close your left hand",
        right="Open and close your right hand",
        grip=_PROP_UP["en"],
        movement=(
            "Make a fist and open it, as wide and as fast as you can, at least ten times. Then "
            "hold still."
        ),
        posture="Open your hand, with the palm towards the camera.",
        cue="Close and open, wide and fast.",
    ),
    "de": Wording(
        left="Linke Hand öffnen und schließen",
        right="Rechte Hand öffnen und schließen",
        grip=_PROP_UP["de"],
        movement=(
            "Machen Sie eine Faust und öffnen Sie sie, so weit und so schnell es geht, "
            "mindestens zehnmal. Dann stillhalten."
        ),
        posture="Öffnen Sie die Hand, mit der Handfläche zur Kamera.",
        cue="Schließen und öffnen, weit und schnell.",
    ),
}

STOMPING: Wordings = {
    "en": Wording(
        left="Stomp with your left leg",
        right="Stomp with your right leg",
        grip=FIRM_GRIP["en"],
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
        grip=FIRM_GRIP["de"],
        movement=(
            "Drücken Sie das Handy auf den Oberschenkel. Stampfen Sie bis zum Ton, so hoch und "
            "so schnell es geht."
        ),
        posture="Drücken Sie das Handy nahe am Knie auf den Oberschenkel. Beide Füße am Boden.",
        cue="Stampfen, hoch und schnell.",
    ),
}

WORN_STOMPING = reworded(
    STOMPING,
    grip={
        "en": "Sit down and put the phone aside. The sensor should sit firmly on your thigh.",
        "de": "Setzen Sie sich und legen Sie das Handy weg. Der Sensor sitzt fest am Oberschenkel.",
    },
    movement={
        "en": "Lift your knee and stomp, as high and as fast as you can, until the tone.",
        "de": "Heben Sie das Knie und stampfen Sie bis zum Ton, so hoch und so schnell es geht.",
    },
    posture={"en": "Put both feet on the floor.", "de": "Stellen Sie beide Füße auf den Boden."},
)

TOE_TAPPING: Wordings = {
    "en": Wording(
        left="Tap your left foot",
        right="Tap your right foot",
        grip="Sit down and put the phone aside. The sensor should sit firmly on top of your foot.",
        movement=(
            "Keep your heel on the floor. Tap with the front of your foot, as high and as fast as "
            "you can, until the tone."
        ),
        posture="Put both feet flat on the floor.",
        cue="Tap, high and fast.",
    ),
    "de": Wording(
        left="Mit dem linken Fuß tippen",
        right="Mit dem rechten Fuß tippen",
        grip="Setzen Sie sich und legen Sie das Handy weg. Der Sensor sitzt fest oben auf dem Fuß.",
        movement=(
            "Lassen Sie die Ferse am Boden. Tippen Sie bis zum Ton mit der Fußspitze, so hoch und "
            "so schnell es geht."
        ),
        posture="Stellen Sie beide Füße flach auf den Boden.",
        cue="Tippen, hoch und schnell.",
    ),
}
