"""The exact motion of a simulated body, before any sensor measures it."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.recording import Placement
from kinetar.results import Span

STEP_S = 0.002
"""The step of a trajectory, which is fine enough to differentiate it twice."""


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A sensor's position and its body segment's orientation, every `STEP_S` seconds."""

    time_s: Floats
    position_m: Floats
    rotation: Rotation


@dataclass(frozen=True, kw_only=True, eq=False)
class Kinematics:
    """A movement's trajectories, and the truth that an analysis should find in them."""

    trajectories: dict[Placement, Trajectory]
    """The first is that of the sensor which the task is measured from."""
    bout: Span
    halts: tuple[Span, ...]
    amplitude_deg: float


def ease(time_s: Floats, keys_s: list[float], values: list[float]) -> Floats:
    """Interpolate `values` from the times `keys_s` to `time_s`, with cosine easing between them."""
    position = np.interp(time_s, keys_s, np.arange(len(keys_s)))
    eased = np.floor(position) + (1 - np.cos(np.pi * (position % 1))) / 2
    return np.asarray(np.interp(eased, np.arange(len(values)), values))
