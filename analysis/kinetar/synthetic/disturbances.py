"""Things that happen around a task at home, and that must not be taken for symptoms."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, unit
from kinetar.recording import Sensor
from kinetar.signals.filters import band_pass
from kinetar.synthetic.kinematics import STEP_S, Kinematics, Trajectory, ease


class Disturbance:
    """A change to a simulated recording. A subclass overrides one of the two methods."""

    def move(self, truth: Kinematics, random: np.random.Generator) -> Kinematics:
        """Return the body's motion `truth` with the disturbance, drawing details from `random`."""
        return truth

    def corrupt(self, sensor: Sensor, random: np.random.Generator) -> Sensor:
        """Return the readings of `sensor` with the disturbance, drawing details from `random`."""
        return sensor


@dataclass(frozen=True, kw_only=True)
class Dyskinesia(Disturbance):
    """Slow, irregular rotation of the whole limb about all three axes.

    Attributes:
        rms_deg: The root mean square of the angle about each axis.
        band_hz: The lowest and the highest frequency.
        during_bout: Whether it goes on during the repetitions, or only before and after them.
    """

    rms_deg: float = 5.0
    band_hz: tuple[float, float] = (0.4, 2.0)
    during_bout: bool = True

    def move(self, truth: Kinematics, random: np.random.Generator) -> Kinematics:
        """Rotate the limb about its proximal joint by band-limited noise."""
        time_s = truth.time_s
        margin = round(3 / self.band_hz[0] / STEP_S)  # The filter's transients lie in the margins.
        noise = random.normal(size=(len(time_s) + 2 * margin, 3))
        for _ in range(2):
            noise = band_pass(noise, *self.band_hz, STEP_S)
        angles_deg = self.rms_deg * noise[margin:-margin] / noise[margin:-margin].std(axis=0)
        if not self.during_bout:
            start_s, end_s = truth.bout.start_s, truth.bout.end_s
            keys_s = [start_s - 0.5, start_s, end_s, end_s + 0.5]
            angles_deg *= ease(time_s, keys_s, [1, 0, 0, 1])[:, None]
        return rotate_limb(truth, angles_deg)


@dataclass(frozen=True, kw_only=True)
class GripAdjustment(Disturbance):
    """One turn of the limb there and back, apart from the bout.

    Attributes:
        when: Whether it comes before the bout or after it.
        pause_s: The time between it and the bout.
        angle_deg: How far the limb turns.
        duration_s: The time for there and back.
        axis: The axis in the segment's own frame. The default is the bone's.
    """

    when: Literal["before", "after"] = "before"
    pause_s: float = 1.5
    angle_deg: float = 25.0
    duration_s: float = 0.8
    axis: tuple[float, float, float] = (1.0, 0.0, 0.0)

    def move(self, truth: Kinematics, random: np.random.Generator) -> Kinematics:
        """Lengthen the pause beside the bout, and turn the limb within it."""
        extra_s = self.pause_s + self.duration_s
        if self.when == "before":
            start_s = truth.bout.start_s
            truth = truth.with_pause(start_s, extra_s)
        else:
            start_s = truth.bout.end_s + self.pause_s
            truth = truth.with_pause(truth.bout.end_s, extra_s)
        keys_s = [start_s, start_s + self.duration_s / 2, start_s + self.duration_s]
        angle_deg = ease(truth.time_s, keys_s, [0, self.angle_deg, 0])
        turn = Rotation.from_rotvec(np.outer(angle_deg, unit(np.array(self.axis))), degrees=True)
        paths = {p: replace(t, rotation=t.rotation * turn) for p, t in truth.trajectories.items()}
        return replace(truth, trajectories=paths)


@dataclass(frozen=True, kw_only=True)
class SecondBout(Disturbance):
    """The person rests after the bout, and then does it again.

    Attributes:
        rest_s: The time between the two bouts.
    """

    rest_s: float = 4.0

    def move(self, truth: Kinematics, random: np.random.Generator) -> Kinematics:
        """Repeat the bout."""
        return truth.with_second_bout(self.rest_s)


@dataclass(frozen=True, kw_only=True)
class ScreenPresses(Disturbance):
    """Brief dips of the limb, as a finger of the other hand presses the phone.

    Attributes:
        times_s: When each press begins. A negative time counts from the end.
        angle_deg: How far each press tilts the limb.
    """

    times_s: tuple[float, ...] = (0.3, 0.55, 0.8, -0.8, -0.55)
    angle_deg: float = 1.0

    def move(self, truth: Kinematics, random: np.random.Generator) -> Kinematics:
        """Add a dip of 0.15 s for each press."""
        time_s, dip = truth.time_s, np.zeros(len(truth.time_s))
        for start_s in np.mod(self.times_s, time_s[-1]):
            dip += ease(time_s, [start_s, start_s + 0.06, start_s + 0.15], [0, 1, 0])
        axis = unit(np.array([random.uniform(-1, 1), 1, random.uniform(-0.3, 0.3)]))
        return rotate_limb(truth, self.angle_deg * np.outer(dip, axis))


def rotate_limb(truth: Kinematics, angles_deg: Floats) -> Kinematics:
    """Rotate all of `truth` about its origin, by the rotation vectors `angles_deg` of each step."""
    turn = Rotation.from_rotvec(angles_deg, degrees=True)
    trajectories = {
        placement: Trajectory(path.time_s, turn.apply(path.position_m), turn * path.rotation)
        for placement, path in truth.trajectories.items()
    }
    return replace(truth, trajectories=trajectories)
