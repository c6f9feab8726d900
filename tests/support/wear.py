"""Simulated wear, and simulated people with motor totals."""

from functools import cache

import numpy as np
from scipy.constants import g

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


def accelerometer(motion, duration_s, rate_hz=30, step_g=0.004) -> Sensor:
    """Return a tilted, noisy accelerometer that rounds to `step_g`.

    `motion` gives the acceleration across gravity, in m/s², at an array of times.
    """
    time_s = np.arange(0, duration_s, 1 / rate_hz)
    accel_ms2 = np.outer(motion(time_s), [0.8, 0, -0.6]) + g * np.array([0.6, 0, 0.8])
    accel_ms2 += np.random.default_rng(0).normal(0, 0.005 * g, accel_ms2.shape)
    return Sensor(time_s, accel_ms2=(accel_ms2 / (step_g * g)).round() * step_g * g)


def shaking(time_s, frequency_hz, size_cm):
    """Return the acceleration of a tremor that measures `size_cm` from peak to peak."""
    angular = 2 * np.pi * frequency_hz
    return size_cm / 200 * angular**2 * np.sin(angular * time_s)


def stepping(time_s, step_hz, harmonics_ms2):
    """Return the acceleration of an arm's swing, and of steps with these harmonics' amplitudes."""
    phase = 2 * np.pi * step_hz * time_s
    steps = sum(size * np.sin(n * phase + n) for n, size in enumerate(harmonics_ms2, 1))
    return steps + np.sin(phase / 2)
