"""Kinetar's analysis library. It turns motion samples into a score and an avatar's movement.

The names here and in `kinetar.simulate` are the public API, and every other module is private.
Start with `recording.py` and `results.py`, the input and the output, and then `tasks/base.py`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kinetar.errors import InputError
    from kinetar.exports import write_animation
    from kinetar.learning.scorer import Scorer
    from kinetar.orientation.estimation import orient
    from kinetar.pipeline.animation import animate
    from kinetar.pipeline.assessment import assess
    from kinetar.pipeline.rules import Rules
    from kinetar.readers import Export, ReadOptions, read, read_all
    from kinetar.recording import Placement, Recording, Sensor, Side, Support
    from kinetar.results import Animation, Assessment, Event, Notice, Phase, Span

__all__ = [
    "Animation", "Assessment", "Event", "Export", "InputError", "Notice", "Phase", "Placement",
    "ReadOptions", "Recording", "Rules", "Scorer", "Sensor", "Side", "Span", "Support", "animate",
    "assess", "orient", "read", "read_all", "write_animation",
]  # fmt: skip

# Each name is imported on first use, because importing scipy alone takes a second.
_NAMES_BY_MODULE = {
    "errors": ["InputError"],
    "exports": ["write_animation"],
    "learning.scorer": ["Scorer"],
    "orientation.estimation": ["orient"],
    "pipeline.animation": ["animate"],
    "pipeline.assessment": ["assess"],
    "pipeline.rules": ["Rules"],
    "readers": ["Export", "ReadOptions", "read", "read_all"],
    "recording": ["Placement", "Recording", "Sensor", "Side", "Support"],
    "results": ["Animation", "Assessment", "Event", "Notice", "Phase", "Span"],
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"kinetar.{module}"), name))
        raise AttributeError(f"module 'kinetar' has no attribute {name!r}")
