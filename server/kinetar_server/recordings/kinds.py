"""Recording kinds: everything in which the server treats one sort of recording unlike another.

A recording's kind follows from its task name. All tasks of the catalogue are of one kind,
`ScoredTaskKind`. Other features implement further kinds, and `app/kinds.py` lists them.

The relay client and the worker processes use kinds too, so a kind's module imports the database
and the heavy analysis code only inside the methods that need them.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar
from uuid import UUID

from kinetar.errors import InputError
from kinetar.long_sensor import HeldSensor, LongSensor
from kinetar.recording import Placement, Recording, Side
from kinetar.results import Assessment
from kinetar.tasks import TASKS, find_task
from kinetar.tasks.preparation import validate
from kinetar_server.recordings.enums import RecordingState

if TYPE_CHECKING:
    from sqlalchemy import ColumnElement
    from sqlmodel import Session

    from kinetar import Rules
    from kinetar_server.recordings.tables import RecordingRow
    from kinetar_server.recordings.work import StoredRecording

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Part:
    """A stretch of samples that is stored as one recording.

    Attributes:
        start_s: Its start, in seconds after that of the first part.
        recording: Its samples.
        end_s: Its end, on the clock of `start_s`.
    """

    start_s: float
    recording: Recording
    end_s: float = 0


def held_sensors(recording: Recording) -> dict[Placement, LongSensor]:
    """Return the sensors of `recording`, which is in memory, as a kind's `split` takes them."""
    return {place: HeldSensor(sensor) for place, sensor in recording.sensors.items()}


class RecordingKind(ABC, Generic[Result]):
    """How one sort of recording is checked, limited, analysed and stored.

    The type parameter is the result of its analysis. A kind is pickled into worker processes, so
    it holds no state.

    Attributes:
        name: A word for the kind, used in messages and as the name of its job queue in a cluster.
        is_scored: Whether it is a scored task. Only such a recording is posed live, is scored by a
            learned scorer, and counts as news for the clinic. Its sender waits for the assessment,
            so it is analysed before the recordings of other kinds.
        final_state: The state of a recording whose result is stored.
        max_part_s: The length in seconds beyond which samples go into a new recording, or None.
        batch_s: The seconds of samples that the relay client sends in one batch.
    """

    name: ClassVar[str]
    is_scored: ClassVar[bool]
    final_state: ClassVar[RecordingState]
    max_part_s: ClassVar[int | None]
    batch_s: ClassVar[float]

    def segments(
        self, task: str, placements: Collection[Placement], side: Side | None
    ) -> list[Placement]:
        """Return the names under which the sensors at `placements` are stored, in their order.

        Args:
            task: The task's name.
            placements: Where the sender says that the sensors are.
            side: The side that does the task, if it was given.
        """
        return list(placements)

    @abstractmethod
    def check_start(
        self, task: str, placements: Collection[Placement], visit: UUID | None = None
    ) -> None:
        """Check what is known about a recording before its samples are read.

        Args:
            task: The task's name.
            placements: Where the sensors are.
            visit: The visit that an upload is to join.

        Raises:
            InputError: If the task is unknown, or no sensor suits it.
            ServiceError: With `bad-request`, if this kind cannot be part of a visit.
        """

    @abstractmethod
    def check_samples(self, task: str, recording: Recording) -> None:
        """Raise `InputError` if `recording` cannot be used as a recording of `task`."""

    @abstractmethod
    def usual_placement(self, task: str) -> Placement:
        """Return where the sensor of a file of `task` is assumed to be."""

    @abstractmethod
    def phone_placement(self, task: str) -> Placement:
        """Return where a phone that records `task` is assumed to be."""

    @abstractmethod
    def split(self, sources: Mapping[Placement, LongSensor]) -> Iterator[Part]:
        """Cut the sensors `sources` into the parts to store, of which there is at least one.

        Raises:
            InputError: If the samples cannot be cut.
        """

    @abstractmethod
    def duration_s(self, overview: Recording) -> float:
        """Return the duration that `start_time` takes, from the sensors' `overview`."""

    @abstractmethod
    def start_time(self, given: datetime | None, duration_s: float) -> datetime | None:
        """Return when the first part began, or None for the time of its arrival.

        Args:
            given: The time that the sender gave, if any.
            duration_s: The recording's duration.

        Raises:
            InputError: If the given time is impossible.
        """

    @abstractmethod
    def analyse(self, stored: "StoredRecording", rules: "Rules | None") -> Result:
        """Analyse `stored` under the site's `rules`. This runs in a worker process.

        Raises:
            InputError: If the samples are unusable. The recording then becomes `failed`.
        """

    @abstractmethod
    def store_result(self, session: "Session", row: "RecordingRow", result: Result) -> None:
        """Store `result` for the recording `row`, which has none."""

    @abstractmethod
    def discard_result(self, session: "Session", recording_id: int) -> None:
        """Delete the stored result of the recording `recording_id`, if it has one."""

    @abstractmethod
    def has_outdated_result(self) -> "ColumnElement[bool]":
        """Return the condition on `RecordingRow` that another method version made its result."""


class ScoredTaskKind(RecordingKind[Assessment]):
    """A short task of the catalogue, which is stored whole and gets an assessment."""

    name = "task"
    is_scored = True
    final_state = RecordingState.ANALYSED
    max_part_s = None
    batch_s = 0.05

    def segments(
        self, task: str, placements: Collection[Placement], side: Side | None
    ) -> list[Placement]:
        """Drop the task's own side from the names, so that a series does not depend on them."""
        return find_task(task).segments(placements, side)

    def check_start(
        self, task: str, placements: Collection[Placement], visit: UUID | None = None
    ) -> None:
        """Require a task of the catalogue, and a sensor that suits it."""
        find_task(task).lead_placement(placements)

    def check_samples(self, task: str, recording: Recording) -> None:
        """Require samples that the task's analysis accepts."""
        validate(recording, find_task(task))

    def usual_placement(self, task: str) -> Placement:
        """Return the first placement that the catalogue lists for the task."""
        return find_task(task).placements[0]

    def phone_placement(self, task: str) -> Placement:
        """Return the placement in the task's instructions for a phone, or else the usual one."""
        phone = find_task(task).phone
        return phone.placement if phone else self.usual_placement(task)

    def split(self, sources: Mapping[Placement, LongSensor]) -> Iterator[Part]:
        """Yield the whole recording as one part."""
        sensors = {}
        for place, source in sources.items():
            sensors[place], *more = islice(source.parts(), 2)
            if more:
                raise InputError("These are too many samples for a task: cut the task out of them.")
        yield Part(0, Recording(sensors))

    def duration_s(self, overview: Recording) -> float:
        """Return 0, because a task's start does not depend on its duration."""
        return 0

    def start_time(self, given: datetime | None, duration_s: float) -> datetime | None:
        """Return the given time."""
        return given

    def analyse(self, stored: "StoredRecording", rules: "Rules | None") -> Assessment:
        """Assess the task."""
        from kinetar_server.recordings import work

        return work.assess_stored(stored, rules)

    def store_result(self, session: "Session", row: "RecordingRow", result: Assessment) -> None:
        """Store the assessment, and flag it if the score departs from the patient's usual one."""
        from kinetar_server.recordings import results

        results.store_assessment(session, row, result)

    def discard_result(self, session: "Session", recording_id: int) -> None:
        """Delete the assessment."""
        from kinetar_server.recordings import results

        results.discard_assessment(session, recording_id)

    def has_outdated_result(self) -> "ColumnElement[bool]":
        """Compare the assessment's method version with the installed one."""
        from kinetar_server.recordings import results

        return results.is_outdated()


SCORED_TASK = ScoredTaskKind()


@dataclass(frozen=True)
class RecordingKinds:
    """All recording kinds of a server.

    Attributes:
        by_task: The kinds that are not in the task catalogue, by the task name that selects each.
        default: The kind of every other task name.
    """

    by_task: Mapping[str, RecordingKind[Any]]
    default: RecordingKind[Any] = SCORED_TASK

    def __iter__(self) -> Iterator[RecordingKind[Any]]:
        return iter((self.default, *self.by_task.values()))

    def of(self, task: str) -> RecordingKind[Any]:
        """Return the kind of a recording of `task`."""
        return self.by_task.get(task, self.default)

    def check_task(self, task: str) -> None:
        """Raise `InputError` unless `task` is in the catalogue or selects another kind."""
        if task not in self.by_task and task not in TASKS:
            names = ", ".join(dict.fromkeys([*TASKS, *self.by_task]))
            raise InputError(f"Unknown task {task!r}: use {names}.")

    @property
    def unscored_tasks(self) -> list[str]:
        """The task names of the kinds that are not scored."""
        return [task for task, kind in self.by_task.items() if not kind.is_scored]
