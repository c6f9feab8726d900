"""Kinetar's analysis: motion samples in; a score, its reasons and an avatar's movement out.

What is named here, and in `kinetar.simulate`, is the public API. Every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kinetar.errors import InputError
    from kinetar.exports import write_animation
    from kinetar.learning.scorer import Scorer
    from kinetar.orientation import orient
    from kinetar.pipeline import animate, assess
    from kinetar.readers import Export, ReadOptions, read, read_all
    from kinetar.recording import Placement, Recording, Sensor, Side
    from kinetar.results import Animation, Assessment, Notice, Phase, Span
    from kinetar.scoring.thresholds import Rules

__all__ = [
    "Animation", "Assessment", "Export", "InputError", "Notice", "Phase", "Placement",
    "ReadOptions", "Recording", "Rules", "Scorer", "Sensor", "Side", "Span", "animate", "assess",
    "orient", "read", "read_all", "write_animation",
]  # fmt: skip

# Lightest first. They are loaded on first use, because scipy alone takes a second.
_HOMES = (
    "errors", "recording", "results", "readers", "scoring.thresholds", "orientation", "exports",
    "pipeline", "learning.scorer",
)  # fmt: skip


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home in _HOMES if name in __all__ else ():
            if hasattr(module := import_module(f"kinetar.{home}"), name):
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module 'kinetar' has no attribute {name!r}")
