"""Simulates a trembling forearm that rests, is held out, or moves to the nose and back."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.errors import InputError
from kinetar.recording import Placement, Side
from kinetar.results import Span
from kinetar.rig.skeleton import supination_sign
from kinetar.synthetic.kinematics import STEP_S, Kinematics, Trajectory, ease
from kinetar.synthetic.movement import Movement

_SLOPES_DEG = {"rest-tremor": -12.0, "postural-tremor": 0.0, "kinetic-tremor": -5.0}
_ELBOW_TO_SENSOR_M = 0.23
_REACH_DEG, _REACH_S = 115.0, 3.0
_TWIST_PER_DIP = 1.2
_UPPER_SLOPES_DEG = {"rest-tremor": -65.0, "postural-tremor": -6.0, "kinetic-tremor": -20.0}
_UPPER_ARM_M = 0.30
_SHOULDER_TO_SENSOR_M = (0.17, 0.0, 0.04)
_SHOULDER_SHARE = 0.3
# These are the upper arm's slope, inward turn and roll, the elbow's flexion, and the twist.
_REACHING_DEG, _TOUCHING_DEG = np.array([[-2, 0, 20, 10, 85], [-40, -2, 36, 128, 115]])


@dataclass(frozen=True, kw_only=True)
class Trembling(Movement):
    """A simulated tremor task, with a sensor on the forearm. The default has no tremor.

    Attributes:
        task: `rest-tremor`, `postural-tremor` or `kinetic-tremor`.
        side: The arm. Without `whole_arm`, the readings are the same on either side.
        amplitude_cm: The size of the tremor at the wrist, from peak to peak.
        frequency_hz: The frequency of the tremor.
        share: The share of the time, from the start, in which the tremor is present.
        duration_s: The length of the recording.
        whole_arm: Whether the shoulder shares in the tremor and in the reach. If not, the elbow
            keeps its place.
    """

    task: str = "rest-tremor"
    side: Side = Side.RIGHT
    amplitude_cm: float = 0.0
    frequency_hz: float = 5.0
    share: float = 1.0
    duration_s: float = 12.0
    whole_arm: bool = False

    def _kinematics(self, random: np.random.Generator) -> Kinematics:
        return _kinematics(self, random)


def _kinematics(trembling: Trembling, random: np.random.Generator) -> Kinematics:
    if trembling.task not in _SLOPES_DEG or trembling.duration_s < 1:
        raise InputError(f"Simulate {', '.join(_SLOPES_DEG)}, for a second or more.")
    time_s = np.arange(0, trembling.duration_s, STEP_S)
    stop_s = trembling.share * trembling.duration_s
    swing_deg = np.degrees(trembling.amplitude_cm / 100 / _ELBOW_TO_SENSOR_M)
    phase = 2 * np.pi * trembling.frequency_hz * time_s + 0.4 * np.sin(
        1.1 * time_s + random.uniform(0, 7)
    )
    dip_deg = swing_deg / 2 * np.sin(phase) * ease(time_s, [stop_s, stop_s + 0.3], [1, 0])
    sway_deg = 0.25 * np.sin(time_s[:, None] * random.uniform(1.5, 4, 3) + random.uniform(0, 7, 3))
    slope_deg = np.full(len(time_s), _SLOPES_DEG[trembling.task])
    if trembling.task == "kinetic-tremor":
        slope_deg += _REACH_DEG * np.sin(np.pi * time_s / _REACH_S) ** 2
    angles_deg = (
        np.column_stack([dip_deg - slope_deg, 0 * dip_deg, _TWIST_PER_DIP * dip_deg]) + sway_deg
    )
    turned = Rotation.from_euler("YZX", angles_deg, degrees=True)
    upper_deg = np.tile([-_UPPER_SLOPES_DEG[trembling.task], 0.0, 0.0], (len(time_s), 1))
    upper = Rotation.from_euler("YZX", upper_deg + sway_deg / 5, degrees=True)
    elbow_m = np.zeros((len(time_s), 3))
    if trembling.whole_arm:
        upper_deg[:, 0] += _SHOULDER_SHARE * dip_deg
        upper = Rotation.from_euler("YZX", upper_deg + sway_deg / 5, degrees=True)
        if trembling.task == "kinetic-tremor":
            upper, turned = _reaching_arm(trembling.side, time_s, dip_deg)
        elbow_m = upper.apply([_UPPER_ARM_M, 0, 0])
    wrist_m = elbow_m + turned.apply([_ELBOW_TO_SENSOR_M, 0, 0])
    return Kinematics(
        trajectories={
            Placement.FOREARM: Trajectory(time_s, wrist_m, turned),
            Placement.UPPERARM: Trajectory(time_s, upper.apply(_SHOULDER_TO_SENSOR_M), upper),
        },
        bout=Span(0.0, min(stop_s, float(time_s[-1]))),
        halts=(),
        amplitude_deg=float(swing_deg * np.hypot(1, _TWIST_PER_DIP)),
    )


def _reaching_arm(side: Side, time_s: Floats, dip_deg: Floats) -> tuple[Rotation, Rotation]:
    """Return the orientations of an upper arm and a forearm that move in different planes."""
    closeness = np.sin(np.pi * time_s / _REACH_S) ** 2
    angles_deg = _REACHING_DEG + np.outer(closeness, _TOUCHING_DEG - _REACHING_DEG)
    slope, inward, roll, flexion, twist = angles_deg.T
    mirror = supination_sign(side)
    shoulder = [_SHOULDER_SHARE * dip_deg - slope, mirror * inward, -mirror * roll]
    elbow = [(1 - _SHOULDER_SHARE) * dip_deg - flexion, mirror * twist + _TWIST_PER_DIP * dip_deg]
    upper = Rotation.from_euler("YZX", np.column_stack(shoulder), degrees=True)
    return upper, upper * Rotation.from_euler("YX", np.column_stack(elbow), degrees=True)
