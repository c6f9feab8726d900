"""The base of all simulated movements, and the function that records one."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.errors import InputError
from kinetar.orientation.motion import interpolate_rotations
from kinetar.recording import Placement, Recording, Side
from kinetar.results import Event, Span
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
    """When the repetitions, the tremor or the events begin and end."""
    halts: tuple[Span, ...]
    amplitude_deg: float
    """The median angle of a stroke, or a tremor's rotation from peak to peak. A standing task has
    neither, and gives 0."""
    segments: dict[Placement, Rotation]
    """Each body segment's true orientation at its sensor's samples. A segment's x runs along the
    bone, and its z out of the back of the hand. In the world, z is up and the person faces +x."""
    events: tuple[Event, ...] = ()
    """The events of a standing task in order of time. A step ends where it starts."""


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

    Raises:
        InputError: The movement is impossible, or a limb's disturbance is added to a standing task.
    """
    person, setting, mishap = np.random.default_rng(seed).spawn(3)
    truth = movement._kinematics(person)
    for disturbance in disturbances:
        moved = disturbance.move(truth, mishap)
        if truth.events and moved is not truth:
            name = type(disturbance).__name__
            raise InputError(f"{name} disturbs one limb: simulate a standing task without it.")
        truth = moved
    heading = Rotation.from_euler("z", setting.uniform(-np.pi, np.pi))
    wanted = {next(iter(truth.trajectories)), *truth.also_worn, *extra}
    worn = {place: path for place, path in truth.trajectories.items() if place in wanted}
    sensors = {place: sense(path, heading, device, setting) for place, path in worn.items()}
    for disturbance in disturbances:
        sensors = {place: disturbance.corrupt(each, mishap) for place, each in sensors.items()}
    return Simulation(
        recording=Recording(sensors, height_m=truth.height_m, support=truth.support),
        bout=truth.bout,
        halts=truth.halts,
        amplitude_deg=truth.amplitude_deg,
        segments={
            place: interpolate_rotations(path.time_s, path.rotation, sensors[place].time_s)
            for place, path in worn.items()
        },
        events=truth.events,
    )
