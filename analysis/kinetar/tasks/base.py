"""The interface of every kind of task. The rest of Kinetar knows tasks only through it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from kinetar.recording import Recording, Side
from kinetar.results import Animation
from kinetar.tasks.description import Task

Result = TypeVar("Result")


@dataclass(frozen=True, kw_only=True)
class TaskSpec(Task, ABC, Generic[Result]):
    """A task's description together with its behaviour. `Result` is what its analysis returns.

    A task that gets a score from 0 to 4 subclasses `ScoredTask`, which implements most of this.
    """

    shows_tremor: ClassVar[bool] = False
    """Whether the replay's angle is a tremor, which the viewer then offers to magnify."""

    @property
    @abstractmethod
    def result_type(self) -> type[Result]:
        """The class of what `analyse` returns."""

    @abstractmethod
    def analyse(self, recording: Recording, side: Side | None = None) -> Result:
        """Measure a recording of this task.

        Args:
            recording: The sensors' samples.
            side: The side that did the task, if it is known.

        Raises:
            InputError: The recording lacks a sensor that the task needs, or exceeds a limit.
        """

    @abstractmethod
    def animate(
        self, recording: Recording, side: Side | None = None, start_s: float = 0.0
    ) -> Animation:
        """Pose the avatar as the person moved.

        Args:
            recording: The sensors' samples.
            side: The side that did the task, if it is known.
            start_s: Where to begin, if the task is so long that only an excerpt is replayed.
                Other tasks are replayed whole.

        Raises:
            InputError: The samples do not show the limb's rotation.
        """

    @abstractmethod
    def simulate(self, side: Side, severity: float = 0.0, seed: int = 0) -> Recording:
        """Simulate a recording of this task.

        Args:
            side: The side that does the task.
            severity: The impairment, from 0 for none to 1 for severe.
            seed: Seeds the movement's irregularities, the mounting and the sensors' errors.
        """
