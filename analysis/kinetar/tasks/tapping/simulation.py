"""Simulates a finger, a fist, a foot or a leg that opens from its contact and snaps back."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from kinetar.errors import InputError
from kinetar.recording import Placement, Side
from kinetar.results import Span
from kinetar.synthetic.kinematics import STEP_S, Kinematics, Trajectory, ease
from kinetar.synthetic.movement import Movement

_IMPACT_S = 0.006
_THUMB_SHARE = 0.35


class _Healthy(NamedTuple):
    """A healthy person's taps. `lever_m` is the distance from the joint to the sensor."""

    placement: Placement
    amplitude_deg: float
    frequency_hz: float
    lever_m: float


_HEALTHY = {
    "finger-tapping": _Healthy(Placement.INDEX, 60, 3.4, 0.07),
    "hand-movements": _Healthy(Placement.INDEX, 200, 2.2, 0.04),
    "toe-tapping": _Healthy(Placement.FOOT, 20, 2.8, 0.14),
    "leg-agility": _Healthy(Placement.THIGH, 14, 2.6, 0.30),
}


@dataclass(frozen=True, kw_only=True)
class Tapping(Movement):
    """A simulated tapping task, with a sensor at its default placement. The defaults are healthy.

    Attributes:
        task: `finger-tapping`, `hand-movements`, `toe-tapping` or `leg-agility`.
        side: The side that taps. The readings are the same on either side.
        cycles: The number of taps.
        size: The amplitude, as a share of a healthy one.
        pace: The rate, as a share of a healthy one.
        irregularity: The coefficient of variation of each tap's time and size.
        decrement: The share of the amplitude, from 0 to 1, that is lost by the end.
        decrement_onset: The share of the bout that passes before the amplitude begins to fall.
        halts: The number of pauses, which lie at random contacts.
        halt_s: The length of each pause.
    """

    task: str = "finger-tapping"
    side: Side = Side.RIGHT
    cycles: int = 12
    size: float = 1.0
    pace: float = 1.0
    irregularity: float = 0.04
    decrement: float = 0.0
    decrement_onset: float = 0.4
    halts: int = 0
    halt_s: float = 0.7

    def _kinematics(self, random: np.random.Generator) -> Kinematics:
        return _kinematics(self, random)


def _kinematics(tapping: Tapping, random: np.random.Generator) -> Kinematics:
    count = tapping.cycles
    if tapping.task not in _HEALTHY or not 0 <= tapping.halts < count or tapping.pace <= 0:
        raise InputError(
            f"Simulate {', '.join(_HEALTHY)} at a pace above 0, with more taps than halts."
        )
    healthy = _HEALTHY[tapping.task]
    periods_s, sizes = np.exp(random.normal(0, tapping.irregularity, (2, count)))
    periods_s /= healthy.frequency_hz * tapping.pace
    faded = np.interp(
        np.linspace(0, 1, count), [tapping.decrement_onset, 1], [0, tapping.decrement]
    )
    sizes_deg = healthy.amplitude_deg * tapping.size * sizes * (1 - faded)
    pauses_s = np.zeros(count)
    pauses_s[random.choice(count - 1, tapping.halts, replace=False)] = tapping.halt_s
    starts_s = random.uniform(1.0, 1.5) + np.cumsum([0, *(periods_s + pauses_s)[:-1]])
    ends_s = starts_s + periods_s

    time_s = np.arange(0, ends_s[-1] + 1.0, STEP_S)
    tap = (np.searchsorted(starts_s, time_s, side="right") - 1).clip(0)
    phase = ((time_s - starts_s[tap]) / periods_s[tap]).clip(0, 1)
    # The limb opens smoothly, and accelerates while closing until the contact stops it.
    shape = np.where(
        phase < 0.6, np.sin(phase / 0.6 * np.pi / 2) ** 2, np.cos((phase - 0.6) / 0.4 * np.pi / 2)
    )
    angle_deg = gaussian_filter1d(sizes_deg[tap] * shape, _IMPACT_S / STEP_S)
    effort = ease(
        time_s, [starts_s[0], starts_s[0] + 0.3, ends_s[-1], ends_s[-1] + 0.3], [0, 1, 1, 0]
    )
    sway_deg = 0.03 * np.median(sizes_deg) * effort * np.sin(time_s * random.uniform(3, 5))

    def path(share: float) -> Trajectory:
        turned = Rotation.from_euler(
            "XY", np.column_stack([sway_deg, -share * angle_deg]), degrees=True
        )
        return Trajectory(time_s, turned.apply([healthy.lever_m, 0, 0.01]), turned)

    paths = {healthy.placement: path(1)}
    if tapping.task == "finger-tapping":
        paths[Placement.THUMB] = path(-_THUMB_SHARE)
    return Kinematics(
        trajectories=paths,
        bout=Span(float(starts_s[0]), float(ends_s[-1])),
        halts=tuple(
            Span(float(end_s), float(end_s + tapping.halt_s)) for end_s in ends_s[pauses_s > 0]
        ),
        amplitude_deg=float(np.median(sizes_deg)),
    )
