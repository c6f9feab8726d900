"""The labels of tapping's own measures, and what the patient's page says about stomping."""

from kinetar.tasks.description import Measure, Wording
from kinetar.tasks.labels import FIRM_GRIP, Wordings

THUMB = (
    Measure("thumb_amplitude_deg", "Thumb's amplitude", "°"),
    Measure("aperture_deg", "Opening of both fingers", "°"),
)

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
