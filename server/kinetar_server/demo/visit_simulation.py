"""Simulating a person's visits on one day. The same person and day always give the same visits."""

import random
from dataclasses import dataclass
from datetime import datetime, timedelta

from kinetar import Assessment, Rules, Side
from kinetar.recording import Placement, Support
from kinetar.simulate import Standing, Trembling, simulate
from kinetar.synthetic.disturbances import Disturbance, Dyskinesia
from kinetar.synthetic.movement import Movement
from kinetar.tasks import TASKS, ScoredTask
from kinetar_server.demo import personas
from kinetar_server.patients.queries import steps_for_tasks
from kinetar_server.patients.schemas import Step
from kinetar_server.recordings import batches
from kinetar_server.recordings.enums import LastDose, Medication
from kinetar_server.recordings.schemas import VisitReport
from kinetar_server.recordings.work import StoredRecording, assess_stored

_LAST_DOSE_BY_HOUR = tuple(LastDose)[:5]
_UNABLE_SEVERITY = 1.02
"""Above this severity, the person reports that they could not do the task."""
_PEAK_DYSKINESIA_DEG = 8
_TROUBLESOME_DYSKINESIA_DEG = 5
"""From this size on, the person reports troublesome extra movements."""


@dataclass(frozen=True, kw_only=True)
class SimulatedRecording:
    """The specification of one simulated recording.

    Attributes:
        movement: The movement to simulate.
        disturbances: What else happens during the recording.
        camera: Whether a camera records it.
        seed: The seed of the simulation.
        rating: The simulated clinician's score, if they rate it. It is derived from the person's
            severity, not from the samples.
    """

    movement: Movement
    disturbances: tuple[Disturbance, ...]
    camera: bool
    seed: int
    rating: int | None

    @property
    def side(self) -> Side | None:
        """The side that the patient's page would name."""
        return None if isinstance(self.movement, Standing) else self.movement.side

    @property
    def support(self) -> Support | None:
        """The help that the person reports."""
        return self.movement.support if isinstance(self.movement, Standing) else None

    @property
    def placement(self) -> Placement:
        """Where the sensor is. For tremor it is a phone in the hand, as on the patient's page."""
        if self.camera:
            return Placement.CAMERA
        is_tremor = isinstance(self.movement, Trembling)
        return Placement.HAND if is_tremor else TASKS[self.movement.task].placements[0]


@dataclass(frozen=True)
class SimulatedVisit:
    """A simulated visit: what the person reports, and the recordings that they make."""

    report: VisitReport
    recordings: list[SimulatedRecording]


def steps_of(person: personas.Person, *, is_full_exam: bool = False) -> list[Step]:
    """Return the steps of the usual visit of `person`, or of one with every task that they do."""
    tasks = [
        task.name
        for task in TASKS.values()
        if task.standing == person.stands
        and (Placement.CAMERA in task.placements or not person.uses_camera)
    ]
    return steps_for_tasks(tasks if is_full_exam or person.stands else tasks[:1])


def visits_of_day(person: personas.Person, enrolled: datetime, day: int) -> list[SimulatedVisit]:
    """Return a person's visits on one day, in order of time.

    Args:
        person: The simulated person.
        enrolled: The local midnight at which they were enrolled.
        day: The number of days since then.
    """
    midnight = enrolled + timedelta(day)
    rng = random.Random(f"{person.code} {day}")
    absent = person.absent_from is not None and day >= person.absent_from
    visits = []
    if (midnight.isoweekday() in person.weekdays and not absent) or day in person.full_exam_days:
        visits.append(_simulate_visit(person, midnight, day, rng, bad_moment=False))
    if day in person.bad_moment_days:
        visits.append(_simulate_visit(person, midnight, day, rng, bad_moment=True))
    return sorted(visits, key=lambda visit: visit.report.started_at)


def simulate_and_assess(
    planned: SimulatedRecording, rules: Rules | None
) -> tuple[list[batches.Batch], Assessment]:
    """Simulate `planned`, and return its sample batches and its assessment under `rules`.

    This runs in a worker process. The samples are assessed after packing, exactly as they will be
    stored.
    """
    recording = simulate(
        planned.movement,
        seed=planned.seed,
        disturbances=planned.disturbances,
        camera=planned.camera,
    ).recording
    packed = batches.split_into_batches(recording.sensors.values())
    stored = StoredRecording(
        task=planned.movement.task,
        side=planned.side,
        placements=[planned.placement],
        complete=True,
        payloads=[batch.payload for batch in packed],
        pushed=False,
        signs=None,
        height_m=recording.height_m,
        support=planned.support,
    )
    return packed, assess_stored(stored, rules)


def _simulate_visit(
    person: personas.Person,
    midnight: datetime,
    day: int,
    rng: random.Random,
    *,
    bad_moment: bool,
) -> SimulatedVisit:
    since_dose_h = rng.uniform(4.3 if bad_moment else 0.5, 4.9)
    is_off = person.off_after_h is not None and since_dose_h > person.off_after_h
    dyskinesia_deg = person.has_dyskinesia * _PEAK_DYSKINESIA_DEG * personas.peak_dose(since_dose_h)
    disturbances = (Dyskinesia(rms_deg=dyskinesia_deg),) if dyskinesia_deg else ()
    on = Medication.DYSKINESIA if dyskinesia_deg >= _TROUBLESOME_DYSKINESIA_DEG else Medication.ON
    recordings, not_done = [], []
    for step in steps_of(person, is_full_exam=day in person.full_exam_days):
        task = TASKS[step.task]
        side = None if task.standing else step.side
        severity = person.severity(personas.Moment(day, since_dose_h, side))
        severity += rng.gauss(0.12 if bad_moment else 0, 0.04)
        if severity > _UNABLE_SEVERITY:
            not_done.append(step)
            continue
        rating = min(4, max(0, round(4.2 * severity - 0.7 + rng.gauss(0, 0.3))))
        is_rated = day < person.reviewed_on and rng.random() < person.rated_share
        movement = _movement(task, severity, step.side, rng)
        recordings.append(
            SimulatedRecording(
                movement=movement,
                disturbances=disturbances,
                camera=person.uses_camera,
                seed=rng.getrandbits(32),
                rating=rating if is_rated else None,
            )
        )
    report = VisitReport(
        started_at=midnight + timedelta(hours=rng.choice(personas.DOSE_HOURS) + since_dose_h),
        bad_moment=bad_moment,
        medication=Medication.OFF if is_off else on,
        last_dose=_LAST_DOSE_BY_HOUR[int(since_dose_h)],
        not_done=not_done,
        finished=True,
    )
    return SimulatedVisit(report, recordings)


def _movement(task: ScoredTask, severity: float, side: Side, rng: random.Random) -> Movement:
    halts = max(0, round(7 * (severity - 0.45) + rng.gauss(0, 0.4)))
    return task.impaired_movement(side, severity, halts, rng)
