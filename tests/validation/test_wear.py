"""Tremor in real daily wear, and the forest on simulated people."""

import csv

import numpy as np
import pytest
from scipy.constants import g
from scipy.interpolate import CubicSpline

from kinetar import Sensor, read
from kinetar.agreement import formatting
from kinetar.agreement.bootstrap import Estimate
from kinetar.tasks.daily_wear.model import train
from kinetar.tasks.daily_wear.rounds import Limbs, measure_wear
from tests.support.wear import cohort


def acceleration_alone(sensor):
    return Sensor(sensor.time_s, accel_ms2=sensor.accel_ms2)


def coarse_acceleration(sensor):
    """Return the acceleration as an Empatica E4 gives it: at 32 Hz, in steps of 1/64 g to 2 g."""
    time_s = np.arange(sensor.time_s[0], sensor.time_s[-1], 1 / 32)
    steps = (CubicSpline(sensor.time_s, sensor.accel_ms2)(time_s) * 64 / g).round()
    return Sensor(time_s, accel_ms2=steps.clip(-128, 127) * g / 64)


def shares(sensors):
    """Return the minutes that were measured, and their percentages with tremor and movement."""
    rounds = [
        each
        for sensor in sensors
        for each in measure_wear(Limbs.from_sensors(sensor, None), with_features=False).rounds
    ]
    seconds = [each.end_s - each.start_s for each in rounds]
    percentages = [(each.tremor_time_pct, each.moving_time_pct) for each in rounds]
    return sum(seconds) / 60, *np.average(percentages, axis=0, weights=seconds)


@pytest.mark.parametrize(
    ("name", "pattern", "low_pct", "high_pct"),
    [
        ("pt5", "daily-wear/*pt5*wrist*", 50, 100),
        ("pt6", "daily-wear/*pt6*wrist*", 0, 2),
        ("pt7", "daily-wear/*pt7*wrist*", 50, 100),
        ("home", "daily-wear/pd-home*", 0, 2),
        ("wrists", "daily-wear/healthy*wrist*", 0, 2),
        ("legs", "daily-wear/healthy*leg*", 0, 2),
        ("ankles", "standing/fog_stanford/*ankle*", 0, 2),
        ("shanks", "standing/fog_turning/*shank*", 0, 2),
        ("body", "standing/whole_body/*.gz", 0, 2),
    ],
)
def test_tremor_is_found_in_two_patients_only_with_or_without_a_gyroscope(
    shared_data, figures, name, pattern, low_pct, high_pct
):
    sensors = [read(path) for path in shared_data.glob(pattern)]
    minutes, tremor, moving = np.transpose(
        [
            shares(sensors),
            shares(map(acceleration_alone, sensors)),
            shares(map(coarse_acceleration, sensors)),
        ]
    )
    cells = [minutes[0], *tremor, *moving[:2]]
    figures[f"wear_{name}"] = " | ".join(f"{each:.1f}" for each in cells)
    assert low_pct <= tremor.min() <= tremor.max() <= high_pct
    assert np.ptp(moving) < 3


def test_without_a_gyroscope_tremor_is_found_where_it_was_rated(shared_data, figures):
    with (shared_data / "rated-tremor/index.csv").open() as index:
        rows = list(csv.DictReader(index))[1::2]  # The thresholds were tried on the other half.
    found = {}
    for score in "0123":
        sensors = [
            read(shared_data / "rated-tremor" / r["file"]) for r in rows if r["score"] == score
        ]
        minutes, found[score], _ = shares(sensors)
        figures[f"wear_rated_{score}"] = f"{minutes:.1f} | {found[score]:.1f}"
    assert found["0"] < 15
    assert min(found[score] for score in "123") > 50


def test_on_simulated_people_the_forest_beats_the_majority_guess(figures):
    for each in train(cohort(range(400, 424), 5)).card.validations:
        accuracies = [
            Estimate(f.accuracy, f.intervals["accuracy"]) for f in (each.pairs, each.majority)
        ]
        cells = [*map(formatting.estimate, [*accuracies, each.gain_over_majority])]
        figures[f"wear_{each.sensors.split()[-1]}_forest"] = " | ".join(
            [*cells, f"{each.subjects_right} of {each.subjects_examined}"]
        )
        assert each.gain_over_majority.interval[0] > 0
