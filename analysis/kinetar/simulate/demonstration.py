"""Each task done well, for the avatar to show a patient."""

from kinetar.pipeline import animate
from kinetar.recording import Side
from kinetar.results import Animation
from kinetar.simulate import Turning, simulate

# Brisk, since people copy the pace that they are shown.
_MOVEMENTS = {"pronation-supination": lambda side: Turning(side=side, amplitude_deg=170)}


def demonstrate(task: str, side: Side) -> Animation:
    return animate(simulate(_MOVEMENTS[task](side)).recording, task, side=side)
