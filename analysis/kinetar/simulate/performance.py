"""What every simulated movement gives, and the easing that they share."""

from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Floats
from kinetar.recording import Placement
from kinetar.results import Span
from kinetar.simulate.devices import Path

STEP_S = 0.002


@dataclass(frozen=True, kw_only=True, eq=False)
class Performance:
    paths: dict[Placement, Path]
    """The first is the one that the task is measured from."""
    bout: Span
    halts: tuple[Span, ...]
    amplitude_deg: float


def ease(time_s: Floats, keys_s: list[float], values: list[float]) -> Floats:
    """Half a cosine from each value to the next."""
    position = np.interp(time_s, keys_s, np.arange(len(keys_s)))
    eased = np.floor(position) + (1 - np.cos(np.pi * (position % 1))) / 2
    return np.asarray(np.interp(eased, np.arange(len(values)), values))
