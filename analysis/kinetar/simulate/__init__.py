"""Simulated recordings with known truth, for the demo and for tests. They are not patient data."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.orientation.motion import interpolate_rotations
from kinetar.recording import Placement, Recording
from kinetar.results import Span
from kinetar.simulate import tapping, trembling, turning
from kinetar.simulate.devices import MARG, PHONE, Device, sense
from kinetar.simulate.performance import Performance
from kinetar.simulate.tapping import Tapping
from kinetar.simulate.trembling import Trembling
from kinetar.simulate.turning import Turning

__all__ = ["MARG", "PHONE", "Device", "Simulation", "Tapping", "Trembling", "Turning", "simulate"]

Movement = Turning | Tapping | Trembling


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation:
    recording: Recording
    bout: Span
    halts: tuple[Span, ...]
    amplitude_deg: float
    """The median stroke, or a tremor's swing."""
    segments: dict[Placement, Rotation]
    """At each sample: x along the bone, z out of the back of the hand, in a z-up world faced
    along x."""


def simulate(
    movement: Movement | None = None,
    *,
    device: Device = PHONE,
    seed: int = 0,
    upper_arm: bool = False,
    thumb: bool = False,
) -> Simulation:
    """The seed sets the small irregularities, the mounting, the heading and the sensor's errors."""
    person, setting = np.random.default_rng(seed).spawn(2)
    performance = _perform(movement or Turning(), person)
    heading = Rotation.from_euler("z", setting.uniform(-np.pi, np.pi))
    worn = {Placement.UPPERARM: upper_arm, Placement.THUMB: thumb}
    paths = {place: path for place, path in performance.paths.items() if worn.get(place, True)}
    sensors = {
        placement: sense(path, heading, device, setting) for placement, path in paths.items()
    }
    return Simulation(
        recording=Recording(sensors),
        bout=performance.bout,
        halts=performance.halts,
        amplitude_deg=performance.amplitude_deg,
        segments={
            placement: interpolate_rotations(path.time_s, path.rotation, sensors[placement].time_s)
            for placement, path in paths.items()
        },
    )


def _perform(movement: Movement, random: np.random.Generator) -> Performance:
    match movement:
        case Turning():
            return turning.perform(movement, random)
        case Tapping():
            return tapping.perform(movement, random)
        case Trembling():
            return trembling.perform(movement, random)
