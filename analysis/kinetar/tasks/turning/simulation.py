"""Simulates a seated person who raises an arm, turns the hand over and back, and lowers it."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.errors import InputError
from kinetar.recording import Placement, Side
from kinetar.results import Span
from kinetar.rig.skeleton import supination_sign
from kinetar.synthetic.kinematics import STEP_S, Kinematics, Trajectory, ease
from kinetar.synthetic.movement import Movement

_UPPER_ARM_M = np.array([0.30, 0.0, 0.0])
_SENSOR_OFFSET_M = {
    Placement.UPPERARM: np.array([0.17, 0.0, 0.04]),
    Placement.FOREARM: np.array([0.23, 0.0, 0.03]),
}
# Each posture is the slope of the forearm and that of the upper arm.
_ON_THIGH_DEG, _RAISED_DEG = np.array([-25.0, -65.0]), np.array([2.0, -15.0])
_ELBOW_BENT_DEG = np.array([0.0, -80.0])


@dataclass(frozen=True, kw_only=True)
class Turning(Movement):
    """Simulated hand turning, with a sensor on the forearm. The defaults are healthy.

    Attributes:
        side: The arm that turns.
        cycles: How often the hand is turned over and back.
        frequency_hz: The number of cycles per second.
        amplitude_deg: The angle of a stroke, before any decrement.
        decrement: The share of the amplitude, from 0 to 1, that is lost by the end.
        decrement_onset: The share of the bout that passes before the amplitude begins to fall.
        halts: The number of pauses, which lie at random turning points.
        halt_s: The length of each pause.
        tremor_deg: The amplitude of a tremor throughout the recording, from the centre to a peak.
        tremor_hz: The frequency of that tremor.
        lift: Whether the arm is raised from the thigh before the bout, and lowered after it.
        palm_up: Whether the hand begins with the palm up, against the instructions.
    """

    task: ClassVar[str] = "pronation-supination"
    side: Side = Side.RIGHT
    cycles: int = 10
    frequency_hz: float = 2.1
    amplitude_deg: float = 160.0
    decrement: float = 0.0
    decrement_onset: float = 0.4
    halts: int = 0
    halt_s: float = 0.7
    tremor_deg: float = 0.0
    tremor_hz: float = 5.2
    lift: bool = True
    palm_up: bool = False

    def _kinematics(self, random: np.random.Generator) -> Kinematics:
        return _kinematics(self, random)


def _kinematics(turning: Turning, random: np.random.Generator) -> Kinematics:
    raised_s = random.uniform(1.8, 2.4) + 1.2
    start_s = raised_s + random.uniform(0.9, 1.3) if turning.lift else raised_s - 1.2
    keys_s, keys_deg, halts = _strokes(turning, start_s, random)
    bout = Span(start_s, keys_s[-1])
    lower_s = bout.end_s + random.uniform(0.9, 1.3)
    time_s = np.arange(0, lower_s + (3.0 if turning.lift else 0.5), STEP_S)

    slopes_deg = np.tile(_ELBOW_BENT_DEG, (len(time_s), 1))
    if turning.lift:
        up = ease(time_s, [raised_s - 1.2, raised_s, lower_s, lower_s + 1.3], [0, 1, 1, 0])
        slopes_deg = _ON_THIGH_DEG + up[:, None] * (_RAISED_DEG - _ON_THIGH_DEG)
        twist_deg = ease(time_s, [*keys_s, lower_s, lower_s + 1.3], [*keys_deg, keys_deg[-1], 0])
    else:
        twist_deg = ease(time_s, keys_s, keys_deg)

    if turning.palm_up:
        twist_deg = 180 - twist_deg

    # A real arm does not turn about a fixed axis. It sways with the effort, and tremor shakes it.
    effort = ease(time_s, [start_s, start_s + 0.3, bout.end_s, bout.end_s + 0.3], [0, 1, 1, 0])
    sway_phase = 2 * np.pi * time_s[:, None] * random.uniform(0.5, 0.9, 2) + random.uniform(0, 7, 2)
    sway_deg = min(2.0, turning.amplitude_deg / 40) * effort[:, None] * np.sin(sway_phase)
    tremor_phase = 2 * np.pi * turning.tremor_hz * time_s + 0.6 * np.sin(1.3 * time_s)
    tremor_deg = turning.tremor_deg * np.sin(tremor_phase)
    forearm_deg = [
        -slopes_deg[:, 0] + sway_deg[:, 0] + 0.1 * tremor_deg,
        sway_deg[:, 1],
        supination_sign(turning.side) * (twist_deg + tremor_deg),
    ]
    forearm = Rotation.from_euler("YZX", np.column_stack(forearm_deg), degrees=True)
    upper_arm = Rotation.from_euler("Y", -slopes_deg[:, 1:], degrees=True)
    wrist_m = upper_arm.apply(_UPPER_ARM_M) + forearm.apply(_SENSOR_OFFSET_M[Placement.FOREARM])
    upper_m = upper_arm.apply(_SENSOR_OFFSET_M[Placement.UPPERARM])
    sizes_deg = np.abs(np.diff(keys_deg))
    return Kinematics(
        trajectories={
            Placement.FOREARM: Trajectory(time_s, wrist_m, forearm),
            Placement.UPPERARM: Trajectory(time_s, upper_m, upper_arm),
        },
        bout=bout,
        halts=halts,
        amplitude_deg=float(np.median(sizes_deg[sizes_deg > 0])),
    )


def _strokes(
    turning: Turning, start_s: float, random: np.random.Generator
) -> tuple[list[float], list[float], tuple[Span, ...]]:
    """Return the times and angles of the turning points, with palm down at 0°, and the halts."""
    count = 2 * turning.cycles
    if not 0 <= turning.halts <= count // 2 or turning.frequency_hz <= 0 or count < 2:
        raise InputError(
            "Simulate one cycle or more, at a rate above 0, with at most one halt each."
        )
    halt_after = set(random.choice(count - 1, turning.halts, replace=False).tolist())
    faded = np.interp(
        np.linspace(0, 1, count), [turning.decrement_onset, 1], [0, turning.decrement]
    )
    reach_deg = turning.amplitude_deg / 2 * (1 - faded) * random.normal(1, 0.015, count)
    keys_s, keys_deg, halts = [start_s], [0.0], []
    for stroke in range(count):
        keys_s.append(keys_s[-1] + random.normal(1, 0.03) / (2 * turning.frequency_hz))
        keys_deg.append(turning.amplitude_deg / 2 + (-1) ** stroke * reach_deg[stroke])
        if stroke in halt_after:
            halts.append(Span(keys_s[-1], keys_s[-1] + turning.halt_s))
            keys_s.append(halts[-1].end_s)
            keys_deg.append(keys_deg[-1])
    return keys_s, keys_deg, tuple(halts)
