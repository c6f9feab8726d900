"""Simulated wear, and simulated people with motor totals."""

from functools import cache

import numpy as np

from kinetar import Sensor
from kinetar.tasks.daily_wear import DAILY_WEAR
from kinetar.tasks.daily_wear.model import train
from kinetar.tasks.daily_wear.rounds import Limbs, measure_wear
from kinetar.tasks.daily_wear.simulation import DailyLife, simulate_wear
from kinetar.tasks.daily_wear.training import Exam, TrainingData

_PERSON_WITH_TREMOR = 0


def worn(total, duration_s, *, person=_PERSON_WITH_TREMOR, seed=0, **more) -> tuple[Sensor, Sensor]:
    course = total if callable(total) else lambda _: total
    return simulate_wear(
        DailyLife(total=course, duration_s=duration_s, person=person, **more), seed
    )


def totals_of(person: int, count: int) -> list[int]:
    """Return `count` motor totals from OFF to ON. `person % 4` sets the degree of fluctuation."""
    rng = np.random.default_rng(person)
    best, change = rng.integers(8, 30), (3, 8, 13, 24)[person % 4]
    shares = [1, *rng.choice([0, 0.1, 0.5, 0.9, 1], count - 2), 0]
    return [round(best + change * share) for share in shares]


def cohort(people, count, duration_s=180, *, with_ankle=True) -> TrainingData:
    exams = []
    for person in people:
        for number, total in enumerate(totals_of(person, count)):
            wrist, ankle = worn(total, duration_s, person=person, seed=number)
            wear = measure_wear(
                Limbs.from_sensors(wrist, ankle if with_ankle else None), with_features=True
            )
            state = {0: "off", count - 1: "on"}.get(number)
            exams.append(
                Exam(
                    subject=f"s{person}",
                    total=total,
                    state=state,
                    features=wear.features[0],
                    rate_hz=64,
                )
            )
    return TrainingData(exams, simulated=True, notes=[])


@cache
def small_model():
    return train(cohort(range(10), 3, 60, with_ankle=False))


def wear_of(recording):
    """Return a recording's rounds, with their features."""
    return DAILY_WEAR.analyse(recording)


def replay_of(recording, side, start_s):
    """Return the avatar's movement in the round that begins at `start_s`."""
    return DAILY_WEAR.animate(recording, side, start_s)
