"""Simulated recordings with known truth, for the demo and for tests. They are not patient data."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.orientation.motion import interpolate_rotations
from kinetar.recording import Placement, Recording
from kinetar.results import Span
from kinetar.simulate.devices import MARG, PHONE, Device, sense
from kinetar.simulate.turning import Turning, perform

__all__ = ["MARG", "PHONE", "Device", "Simulation", "Turning", "simulate"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation:
    recording: Recording
    bout: Span
    halts: tuple[Span, ...]
    amplitude_deg: float
    """The median stroke."""
    segments: dict[Placement, Rotation]
    """At each sample: x along the bone, z out of the back of the hand, in a z-up world faced
    along x."""


def simulate(
    movement: Turning | None = None,
    *,
    device: Device = PHONE,
    seed: int = 0,
    upper_arm: bool = False,
) -> Simulation:
    """The seed sets the small irregularities, the mounting, the heading and the sensor's errors."""
    person, setting = np.random.default_rng(seed).spawn(2)
    performance = perform(movement or Turning(), person)
    heading = Rotation.from_euler("z", setting.uniform(-np.pi, np.pi))
    placements = [Placement.FOREARM, Placement.UPPERARM] if upper_arm else [Placement.FOREARM]
    paths = {placement: performance.paths[placement] for placement in placements}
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
