"""The base of all simulated movements, and the function that records one."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.orientation.motion import interpolate_rotations
from kinetar.recording import Placement, Recording, Side
from kinetar.results import Span
from kinetar.synthetic.disturbances import Disturbance
from kinetar.synthetic.kinematics import Kinematics
from kinetar.synthetic.sensors import PHONE, Device, sense


class Movement(ABC):
    """The parameters of a simulated task. Each kind of task has a subclass."""

    # The subclasses are dataclasses, which define these two as fields.
    if TYPE_CHECKING:

        @property
        def task(self) -> str:
            """The name of the task."""

        @property
        def side(self) -> Side:
            """The side that does the task."""

    @abstractmethod
    def _kinematics(self, random: np.random.Generator) -> Kinematics:
        """Return the exact motion, with small irregularities drawn from `random`.

        The name is private because the subclasses are public classes, and this is not their API.

        Raises:
            InputError: The parameters describe no possible movement.
        """


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation:
    """A simulated recording, with the truth about it."""

    recording: Recording
    bout: Span
    """When the repetitions, or the tremor, begin and end."""
    halts: tuple[Span, ...]
    amplitude_deg: float
    """The median angle of a stroke, or a tremor's rotation from peak to peak."""
    segments: dict[Placement, Rotation]
    """Each body segment's true orientation at its sensor's samples. A segment's x runs along the
    bone, and its z out of the back of the hand. In the world, z is up and the person faces +x."""


def record(
    movement: Movement,
    device: Device = PHONE,
    seed: int = 0,
    extra: Collection[Placement] = (),
    disturbances: Sequence[Disturbance] = (),
) -> Simulation:
    """Simulate the sensors' readings during a movement.

    Args:
        movement: What the person does.
        device: The rate and the errors of every sensor.
        seed: Seeds the irregularities, the mounting, the heading and the sensors' errors.
        extra: Which of the movement's optional sensors are worn besides the lead sensor.
        disturbances: What else happens. They leave the movement and the mounting as they were.
    """
    person, setting, mishap = np.random.default_rng(seed).spawn(3)
    truth = movement._kinematics(person)
    for disturbance in disturbances:
        truth = disturbance.move(truth, mishap)
    heading = Rotation.from_euler("z", setting.uniform(-np.pi, np.pi))
    lead = next(iter(truth.trajectories))
    worn = {place: path for place, path in truth.trajectories.items() if place in (lead, *extra)}
    sensors = {place: sense(path, heading, device, setting) for place, path in worn.items()}
    for disturbance in disturbances:
        sensors = {place: disturbance.corrupt(each, mishap) for place, each in sensors.items()}
    return Simulation(
        recording=Recording(sensors),
        bout=truth.bout,
        halts=truth.halts,
        amplitude_deg=truth.amplitude_deg,
        segments={
            place: interpolate_rotations(path.time_s, path.rotation, sensors[place].time_s)
            for place, path in worn.items()
        },
    )
