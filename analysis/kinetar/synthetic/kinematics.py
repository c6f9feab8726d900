"""The exact motion of a simulated body, before any sensor measures it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

from kinetar.arrays import Floats
from kinetar.recording import Placement, Support
from kinetar.results import Event, Span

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
    also_worn: tuple[Placement, ...] = ()
    """The sensors besides the first that the movement itself asks for."""
    events: tuple[Event, ...] = ()
    """What happens in a standing task. The movement of one limb has none."""
    height_m: float | None = None
    support: Support | None = None

    @property
    def time_s(self) -> Floats:
        """The times that all trajectories share."""
        return next(iter(self.trajectories.values())).time_s

    def with_pause(self, at_s: float, duration_s: float) -> "Kinematics":
        """Hold the pose of `at_s` for `duration_s`, and delay all that follows.

        The limb should be nearly still at that time, since it stops and starts abruptly.
        """
        at, count = round(at_s / STEP_S), round(duration_s / STEP_S)
        rows = np.insert(np.arange(len(self.time_s)), at, [at] * count)
        time_s = STEP_S * np.arange(len(rows), dtype=np.float64)

        def delayed(span: Span) -> Span:
            return Span(
                span.start_s + duration_s * (span.start_s >= at_s),
                span.end_s + duration_s * (span.end_s > at_s),
            )

        return replace(
            self,
            trajectories={
                placement: Trajectory(time_s, path.position_m[rows], path.rotation[rows])
                for placement, path in self.trajectories.items()
            },
            bout=delayed(self.bout),
            halts=tuple(map(delayed, self.halts)),
        )

    def with_second_bout(self, rest_s: float) -> "Kinematics":
        """Repeat the bout after a rest of `rest_s`, in which the limb returns to its first pose."""
        start, end = (round(at_s / STEP_S) for at_s in (self.bout.start_s, self.bout.end_s))
        back = ease(np.arange(0, rest_s, STEP_S), [0, rest_s], [0, 1])

        def repeated(path: Trajectory) -> Trajectory:
            ends = [end, start]
            resting_m = path.position_m[end] + np.outer(
                back, np.diff(path.position_m[ends], axis=0)
            )
            resting = Slerp([0, 1], path.rotation[ends])(back)
            rotation = Rotation.concatenate([path.rotation[:end], resting, path.rotation[start:]])
            position_m = np.vstack([path.position_m[:end], resting_m, path.position_m[start:]])
            return Trajectory(STEP_S * np.arange(len(rotation), dtype=float), position_m, rotation)

        return replace(self, trajectories={p: repeated(t) for p, t in self.trajectories.items()})


def ease(time_s: Floats, keys_s: list[float], values: list[float]) -> Floats:
    """Interpolate `values` from the times `keys_s` to `time_s`, with cosine easing between them."""
    position = np.interp(time_s, keys_s, np.arange(len(keys_s)))
    eased = np.floor(position) + (1 - np.cos(np.pi * (position % 1))) / 2
    return np.asarray(np.interp(eased, np.arange(len(values)), values))
