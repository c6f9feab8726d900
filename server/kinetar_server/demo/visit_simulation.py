"""What a simulated person does on each day. The same person and day always give the same."""

import random
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import product

from kinetar import Assessment, Rules, Side
from kinetar.simulate import simulate
from kinetar.synthetic.movement import Movement
from kinetar.tasks import TASKS, ScoredTask
from kinetar_server.demo import personas
from kinetar_server.patients.schemas import Step
from kinetar_server.recordings import batches
from kinetar_server.recordings.enums import LastDose, Medication
from kinetar_server.recordings.schemas import VisitReport
from kinetar_server.recordings.work import StoredRecording, assess_stored

_BY_WHOLE_HOURS = tuple(LastDose)[:5]
_UNABLE = 1.02


@dataclass(frozen=True, kw_only=True)
class SimulatedRecording:
    movement: Movement
    seed: int
    rating: int | None
    """Of the simulated clinician, who judges the severity and not the samples."""


@dataclass(frozen=True)
class SimulatedVisit:
    report: VisitReport
    takes: list[SimulatedRecording]


def visits_of_day(person: personas.Person, enrolled: datetime, day: int) -> list[SimulatedVisit]:
    """`enrolled` is a midnight on the person's clock."""
    midnight = enrolled + timedelta(day)
    chance = random.Random(f"{person.code} {day}")
    absent = person.absent_from is not None and day >= person.absent_from
    found = []
    if (midnight.isoweekday() in person.weekdays and not absent) or day in person.whole_exams:
        found.append(_sitting(person, midnight, day, chance, bad_moment=False))
    if day in person.bad_moments:
        found.append(_sitting(person, midnight, day, chance, bad_moment=True))
    return sorted(found, key=lambda sitting: sitting.report.started_at)


def perform(
    take: SimulatedRecording, rules: Rules | None
) -> tuple[list[batches.Batch], Assessment]:
    """Runs in a worker. The samples are assessed as they will be stored."""
    recording = simulate(take.movement, seed=take.seed).recording
    packed = batches.split(recording.sensors.values())
    stored = StoredRecording(
        task=take.movement.task,
        side=take.movement.side,
        placements=list(recording.sensors),
        complete=True,
        payloads=[batch.payload for batch in packed],
        pushed=False,
        signs=None,
    )
    return packed, assess_stored(stored, rules)


def _sitting(
    person: personas.Person,
    midnight: datetime,
    day: int,
    chance: random.Random,
    *,
    bad_moment: bool,
) -> SimulatedVisit:
    since_dose_h = chance.uniform(4.3 if bad_moment else 0.5, 4.9)
    is_off = person.off_after_h is not None and since_dose_h > person.off_after_h
    takes, not_done = [], []
    tasks = list(TASKS.values())[: None if day in person.whole_exams else 1]
    for task, side in product(tasks, (personas.RIGHT, personas.LEFT)):
        severity = person.severity(personas.Moment(day, since_dose_h, side))
        severity += chance.gauss(0.12 if bad_moment else 0, 0.04)
        if severity > _UNABLE:
            not_done.append(Step(task=task.name, side=side))
            continue
        judged = min(4, max(0, round(4.2 * severity - 0.7 + chance.gauss(0, 0.3))))
        is_rated = day < person.reviewed_on and chance.random() < person.rated_share
        movement = _movement(task, severity, side, chance)
        takes.append(
            SimulatedRecording(
                movement=movement, seed=chance.getrandbits(32), rating=judged if is_rated else None
            )
        )
    report = VisitReport(
        started_at=midnight + timedelta(hours=chance.choice(personas.DOSE_HOURS) + since_dose_h),
        bad_moment=bad_moment,
        medication=Medication.OFF if is_off else Medication.ON,
        last_dose=_BY_WHOLE_HOURS[int(since_dose_h)],
        not_done=not_done,
        finished=True,
    )
    return SimulatedVisit(report, takes)


def _movement(task: ScoredTask, severity: float, side: Side, chance: random.Random) -> Movement:
    halts = max(0, round(7 * (severity - 0.45) + chance.gauss(0, 0.4)))
    return task.impaired_movement(side, severity, halts, chance)
