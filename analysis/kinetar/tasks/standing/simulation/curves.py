"""Turns a script into smooth curves of the pelvis, the trunk, the feet and the arms.

A foot rests where it landed, and rolls over its heel and its toes. The pelvis vaults over the
standing leg: it is lowest and fastest just after each heel contact. Lengths are those of a person
of `REFERENCE_HEIGHT_M`, and are scaled to the simulated person.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from kinetar.arrays import Floats
from kinetar.recording import Side
from kinetar.results import Span
from kinetar.synthetic.kinematics import STEP_S, ease
from kinetar.tasks.standing.simulation.script import LEFTWARD, Footfall, Script

REFERENCE_HEIGHT_M = 1.72
THIGH_M = SHIN_M = 0.42
HALF_WIDTH_M = 0.085
"""From the middle of the body to a hip joint, and to a foot."""
_ANKLE_M, _TO_HEEL_M, _TO_TOES_M = 0.07, 0.05, 0.14
_USUAL_STEP_M = 0.65
_USUAL_BOUNCE_M = 0.04
_LEAST_BOUNCE_M = 0.008
_SWAY_M = 0.02
_SURGE_PER_LENGTH = 0.02
_LOADING = 0.1
"""The time from a heel contact to the middle of double support, as a share of the step time."""
_SEAT_BACK_M, _SEAT_DOWN_M = 0.34, 0.39
_RECLINE_DEG, _LEAN_DEG = -8.0, 32.0
_FAILED_LIFT = 0.3
_TREMBLING_DEG = 2.5
_STRAINING_M, _STRAINING_DEG = 0.018, 8.0
"""How far a frozen person shifts their weight, and twists a foot, in trying to step. With the
trembling, they give a shin the angular velocities of the quieter half of recorded freezes."""


@dataclass(frozen=True, kw_only=True)
class FootCurves:
    """The path of one foot. A positive pitch lifts the toes."""

    ankle_m: Floats
    heading_rad: Floats
    pitch_rad: Floats
    impacts: Floats
    """Pulses that mark the heel contacts, with a height of 1 at a usual step length."""


@dataclass(frozen=True, kw_only=True)
class BodyCurves:
    """The whole body's motion. A positive lean or swing is forwards."""

    time_s: Floats
    scale: float
    """The person's height over `REFERENCE_HEIGHT_M`."""
    pelvis_m: Floats
    heading_rad: Floats
    lean_rad: Floats
    stride: Floats
    """Swings to 1 at the left heel's contact and to -1 at the right's, and less in short steps."""
    seated: Floats
    """1 in the chair, and 0 when upright."""
    feet: dict[Side, FootCurves]
    arm_swing_rad: dict[Side, Floats]


class _Keys:
    """The values that a curve takes at certain times."""

    def __init__(self, first: float = 0.0) -> None:
        self._times_s, self._values = [0.0], [first]

    def add(self, *keys: tuple[float, float]) -> None:
        """Append pairs of a time and a value. One that is not after the last is left out."""
        for at_s, value in keys:
            if at_s > self._times_s[-1]:
                self._times_s.append(at_s)
                self._values.append(value)

    def hold(self, until_s: float) -> None:
        """Keep the last value until `until_s`."""
        self.add((until_s, self._values[-1]))

    def eased(self, time_s: Floats, blur_s: float = 0.015) -> Floats:
        """Return a curve that comes to rest at each key."""
        return _blur(ease(time_s, self._times_s, self._values), blur_s)

    def steady(self, time_s: Floats, blur_s: float = 0.13) -> Floats:
        """Return a curve that passes the keys without slowing down."""
        return _blur(np.interp(time_s, self._times_s, self._values), blur_s)


def body_curves(script: Script, random: np.random.Generator) -> BodyCurves:
    """Return the motion that carries out `script`, with sway and trembling drawn from `random`."""
    time_s = np.arange(0, script.duration_s, STEP_S)
    scale = script.person.height_m / REFERENCE_HEIGHT_M
    place_m, heading_rad = _course(script, time_s)
    surge_m, sway_m, drop_m, stride = _oscillations(script, time_s, scale)
    back, down, lean_deg = _transitions(script, time_s)
    # Nobody keeps quite still, and a sensor that does is taken to lie on a table.
    unrest = np.sin(time_s[:, None] * random.uniform(1.2, 3, 3) + random.uniform(0, 7, 3))
    frozen = _frozen(script, time_s)
    rates = random.uniform(5, 10, 4)
    straining = frozen[:, None] * np.sin(time_s[:, None] * rates + random.uniform(0, 7, 4))
    surge_m += _STRAINING_M * straining[:, 0]
    sway_m += _STRAINING_M * straining[:, 1]
    twist_rad = dict(zip(Side, np.radians(_STRAINING_DEG) * straining.T[2:], strict=True))
    forward_m = surge_m + scale * (0.003 * unrest[:, 0] - _SEAT_BACK_M * back)
    place_m += _on_floor(forward_m, sway_m + 0.003 * unrest[:, 1], heading_rad)
    upright_m = scale * (_ANKLE_M + 0.997 * (THIGH_M + SHIN_M))
    trembling = _trembling(script, time_s, frozen, random)
    arms = _blur(stride, 0.02) / _vigour(script.person.step_length_m, scale)
    swings_deg = zip((Side.LEFT, Side.RIGHT), script.person.arm_swing_deg, strict=True)
    return BodyCurves(
        time_s=time_s,
        scale=scale,
        pelvis_m=np.column_stack([place_m, upright_m - drop_m - scale * _SEAT_DOWN_M * down]),
        heading_rad=heading_rad,
        lean_rad=np.radians(lean_deg + 0.4 * unrest[:, 2] + 50 * drop_m),
        stride=stride,
        seated=down,
        feet={
            side: _foot(script, side, time_s, trembling[side], twist_rad[side], scale)
            for side in Side
        },
        arm_swing_rad={side: -LEFTWARD[side] * np.radians(d / 2) * arms for side, d in swings_deg},
    )


def _course(script: Script, time_s: Floats) -> tuple[Floats, Floats]:
    """Return the pelvis's place on the floor and its heading, without the steps' oscillations."""
    x, y, heading = _Keys(), _Keys(), _Keys()
    behind_m = np.zeros(2)
    for run in script.runs:
        for keys in (x, y, heading):
            keys.hold(run[0].start_s)
        for step in run:
            # At a heel contact, the pelvis is a little nearer to the front foot.
            at_m, behind_m = 0.4 * behind_m + 0.6 * step.place_m, step.place_m
            x.add((step.contact_s, at_m[0]))
            y.add((step.contact_s, at_m[1]))
            heading.add((step.contact_s, step.heading_rad))
    return np.column_stack([x.steady(time_s), y.steady(time_s)]), heading.steady(time_s)


def _oscillations(
    script: Script, time_s: Floats, scale: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the pelvis's shift forwards, to the left and down, and `BodyCurves.stride`."""
    count, length, sway, drop, stride = (_Keys() for _ in range(5))
    number = 0
    for run in script.runs:
        for keys in (count, length, sway, drop, stride):
            keys.hold(run[0].start_s)
        for step in run:
            number += 1
            loaded_s = step.contact_s + _LOADING * step.duration_s
            vaulting_s = loaded_s - step.duration_s / 2
            size = step.length_m / scale / _USUAL_STEP_M
            count.add((loaded_s, number))
            length.add((loaded_s, step.length_m))
            sway.add((vaulting_s, -LEFTWARD[step.side] * _SWAY_M * scale))
            bounce_m = scale * max(_LEAST_BOUNCE_M, _USUAL_BOUNCE_M * size**2)
            drop.add((vaulting_s, 0), (loaded_s, bounce_m))
            stride.add((step.contact_s, LEFTWARD[step.side] * size))
        for keys in (length, sway, stride):
            keys.add((run[-1].contact_s + 0.45, 0))
    # The forward acceleration is a sawtooth: it grows while the body falls over the standing foot,
    # and reverses when the other foot takes the weight.
    harmonics = np.arange(1, 5)
    phase = 2 * np.pi * count.steady(time_s, 0.03)
    surge = np.sin(np.outer(phase, harmonics)) @ (1.0 / harmonics**3)
    surge_m = _SURGE_PER_LENGTH * length.eased(time_s) * surge
    return surge_m, sway.eased(time_s), drop.eased(time_s), stride.eased(time_s)


def _transitions(script: Script, time_s: Floats) -> tuple[Floats, Floats, Floats]:
    """Return how far back and down the pelvis is, from 0 to 1 in the chair, and the lean."""
    starts_seated = any(event.kind == "rise" for event in script.events)
    back, down, lean = (_Keys(starts_seated * first) for first in (1.0, 1.0, _RECLINE_DEG))

    def add(keys: _Keys, span: Span, *values: tuple[float, float]) -> None:
        keys.add(*((span.start_s + share * span.duration_s, value) for share, value in values))

    # The trunk leans first, which brings the weight over the feet. The legs extend after that.
    for span in script.failed_rises:
        add(lean, span, (0, _RECLINE_DEG), (0.45, _LEAN_DEG), (1, _RECLINE_DEG))
        for keys in (back, down):
            add(keys, span, (0.2, 1), (0.55, 1 - _FAILED_LIFT), (0.85, 1))
    for event in script.events:
        if event.kind == "rise":
            add(lean, event, (0, _RECLINE_DEG), (0.42, _LEAN_DEG), (1, 0))
            add(back, event, (0.1, 1), (0.85, 0))
            add(down, event, (0.22, 1), (1, 0))
        elif event.kind == "sit":
            add(lean, event, (0, 0), (0.55, _LEAN_DEG), (1, _RECLINE_DEG))
            add(back, event, (0.1, 0), (0.85, 1))
            add(down, event, (0, 0), (0.78, 1))
    return back.eased(time_s, 0.04), down.eased(time_s, 0.04), lean.eased(time_s, 0.04)


def _frozen(script: Script, time_s: Floats) -> Floats:
    """Return a curve that is 1 during the freezes, and 0 otherwise."""
    frozen = _Keys()
    for event in script.events:
        if event.kind == "freeze":
            start_s, end_s = event.start_s, event.end_s
            frozen.add((start_s, 0), (start_s + 0.2, 1), (end_s - 0.2, 1), (end_s, 0))
    return frozen.eased(time_s)


def _trembling(
    script: Script, time_s: Floats, frozen: Floats, random: np.random.Generator
) -> dict[Side, Floats]:
    """Return each heel's lift in degrees. In a freeze the heels beat in turn, and the toes stay."""
    wander = np.sin(time_s[:, None] * random.uniform(2, 5, 2) + random.uniform(0, 7, 2))
    beat = np.sin(2 * np.pi * script.person.trembling_hz * time_s + 0.9 * wander[:, 0])
    size_deg = _TREMBLING_DEG * frozen * (1 + 0.35 * wander[:, 1])
    return {side: size_deg * (1 + LEFTWARD[side] * beat) / 2 for side in Side}


def _foot(
    script: Script,
    side: Side,
    time_s: Floats,
    trembling_deg: Floats,
    twist_rad: Floats,
    scale: float,
) -> FootCurves:
    x, y, heading, lift, pitch = (_Keys() for _ in range(5))
    impacts, left_m = np.zeros(len(time_s)), np.zeros(2)
    steps: list[tuple[Footfall, bool]] = [
        (step, step is run[0]) for run in script.runs for step in run if step.side == side
    ]
    for step, from_standing in steps:
        contact_s, step_s = step.contact_s, step.duration_s
        toe_off_s = contact_s - 0.78 * step_s
        vigour = _vigour(float(np.linalg.norm(step.place_m - left_m)) / 2, scale)
        left_m = step.place_m
        for keys, value in ((x, left_m[0]), (y, left_m[1]), (heading, step.heading_rad)):
            keys.hold(toe_off_s)
            keys.add((contact_s, value))
        clearance_m = scale * (0.015 + 0.02 * vigour)
        lift.add((toe_off_s, 0), (contact_s - 0.5 * step_s, clearance_m), (contact_s, 0))
        pitch.add(
            (contact_s - (1.05 if from_standing else 1.35) * step_s, 0),
            (contact_s - 0.68 * step_s, -62 * vigour),
            (contact_s - 0.03 * step_s, 20 * vigour),
            (contact_s + 0.22 * step_s, 0),
        )
        impacts[round(contact_s / STEP_S)] = vigour
    heading_rad = heading.eased(time_s)
    pitch_rad = np.radians(pitch.eased(time_s, 0.01) - trembling_deg)
    # The ankle turns about the heel while the toes are up, and about the toes otherwise.
    pivot_m = np.where(pitch_rad > 0, -_TO_HEEL_M, _TO_TOES_M)
    ahead_m = _blur(pivot_m * (1 - np.cos(pitch_rad)) - _ANKLE_M * np.sin(pitch_rad), 0.01)
    up_m = _blur(_ANKLE_M * np.cos(pitch_rad) - pivot_m * np.sin(pitch_rad), 0.01)
    beside_m = np.full(len(time_s), LEFTWARD[side] * HALF_WIDTH_M)
    place_m = np.column_stack([x.eased(time_s), y.eased(time_s)])
    place_m += scale * _on_floor(ahead_m, beside_m, heading_rad)
    return FootCurves(
        ankle_m=np.column_stack([place_m, scale * up_m + lift.eased(time_s)]),
        heading_rad=heading_rad + twist_rad,
        pitch_rad=pitch_rad,
        impacts=impacts,
    )


def _vigour(step_m: float, scale: float) -> float:
    """Return the size of a step's movements: 1 at a usual length, and some even on the spot."""
    return max(0.25, step_m / scale / _USUAL_STEP_M)


def _on_floor(forward_m: Floats, left_m: Floats, heading_rad: Floats) -> Floats:
    cos, sin = np.cos(heading_rad), np.sin(heading_rad)
    return np.column_stack([forward_m * cos - left_m * sin, forward_m * sin + left_m * cos])


def _blur(values: Floats, sigma_s: float) -> Floats:
    return np.asarray(gaussian_filter1d(values, sigma_s / STEP_S, mode="nearest", truncate=5))
