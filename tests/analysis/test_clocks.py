"""Simulated samples on clocks that change for summer time, are put back or give stray stamps."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from kinetar import InputError, Placement, Recording, Sensor, Side, animate, orient, read, read_all
from kinetar.exports import plain_csv
from kinetar.orientation.causal import samples_of
from kinetar.pipeline.live import LivePose
from kinetar.readers.summary import summarise
from kinetar.simulate import Turning, simulate
from kinetar.tasks import find_task
from kinetar.tasks.daily_wear import DAILY_WEAR
from tests.support.server import kinetar
from tests.support.wear import worn

TASK = "pronation-supination"
SENSOR = simulate(Turning()).recording.sensors["forearm"]
ELAPSED_S = np.arange(500) / 25
RATES = np.random.default_rng(0).normal(0, 0.3, (500, 3)).round(3)


def table(stamps) -> bytes:
    rows = [f"{stamp},{x},{y},{z}" for stamp, (x, y, z) in zip(stamps, RATES, strict=True)]
    return "\n".join(["time (s),gyro_x (rad/s),gyro_y (rad/s),gyro_z (rad/s)", *rows]).encode()


def stepping_at(change: str, step_s: int, pattern="%Y-%m-%d %H:%M:%S.%f") -> bytes:
    """Return 20 s of samples, whose clock steps by `step_s` when it reaches `change` halfway."""
    times_s = ELAPSED_S - 10 + step_s * (ELAPSED_S >= 10)
    at = datetime.fromisoformat(change)
    return table(f"{at + timedelta(seconds=each):{pattern}}" for each in times_s)


def put_back(sensor, at_s, by_s):
    return replace(sensor, time_s=sensor.time_s - by_s * (sensor.time_s - sensor.time_s[0] >= at_s))


@pytest.mark.parametrize("pattern", ["%Y-%m-%d %H:%M:%S.%f", "%d.%m.%Y %H:%M:%S.%f", "%H:%M:%S.%f"])
@pytest.mark.parametrize(
    ("change", "step_s"),
    [("2025-10-26 03:00", -3600), ("2025-03-30 02:00", 3600), ("2025-04-06 00:00", -3600)],
)
def test_summer_time_is_taken_out_of_local_times(change, step_s, pattern):
    sensor = read(stepping_at(change, step_s, pattern))
    assert_allclose(sensor.time_s - sensor.time_s[0], ELAPSED_S, atol=1e-5)
    assert_allclose(sensor.gyro_rads, RATES, atol=1e-6)
    assert list(sensor.caveats) == ["summer-time"]


@pytest.mark.parametrize(
    "content",
    [
        stepping_at("2025-03-30 14:00", 3600),
        stepping_at("2025-03-30 02:17", 3600),
        stepping_at("2025-03-30 02:00", 3500),
        stepping_at("2025-03-30 02:00", 3600, "%Y-%m-%dT%H:%M:%S.%fZ"),
        stepping_at("2025-03-30 02:00", 3600, "%Y-%m-%dT%H:%M:%S.%f+01:00"),
    ],
    ids=["by day", "within the hour", "shorter", "in UTC", "with an offset"],
)
def test_any_other_pause_stays(content):
    sensor = read(content)
    assert (np.ptp(sensor.time_s) > 3500, list(sensor.caveats)) == (True, [])


def test_a_clock_put_back_past_all_earlier_samples_gives_a_warning():
    assert list(read(stepping_at("2025-07-01 14:17", -7200)).caveats) == ["reordered"]
    # Two halves in the wrong order fit together, so sorting them is certain to be right.
    assert not read(table(np.roll(ELAPSED_S, 250))).caveats


@pytest.mark.parametrize("cell", ["", "NaN", "inf", "#REF!"])
def test_a_row_without_a_time_is_left_out_with_a_warning(cell):
    stamps = [*ELAPSED_S[:200], cell, *ELAPSED_S[201:]]
    sensor = read(table(stamps))
    assert (len(sensor), list(sensor.caveats)) == (499, ["rows-without-time"])
    assert not read(table(ELAPSED_S) + b"\n,,,\nNaN,,,\n").caveats


@pytest.mark.parametrize("causal", [False, True])
def test_orient_refuses_a_clock_that_was_put_back(causal):
    with pytest.raises(InputError, match=r"jumped back by 3\.0 s"):
        orient(put_back(SENSOR, 5, 3), causal=causal)


def test_the_commands_name_a_clock_that_was_put_back(tmp_path):
    (file := tmp_path / "in.csv").write_bytes(b"".join(plain_csv(put_back(SENSOR, 5, 0.6))))
    assert "clock-jump" in [each.code for each in summarise(read_all(file)).warnings]
    converted = kinetar("convert", file, "-o", tmp_path / "out.csv")
    assert (converted.returncode, "jumped back by 0.6 s" in converted.stderr) == (0, True)
    with pytest.raises(InputError, match=r"jumped back by 0\.6 s"):
        animate(Recording({"forearm": read(file)}), TASK)


def test_daily_wear_leaves_out_the_time_that_occurs_twice():
    wrist = worn(50, 480, rate_hz=32)[0]
    recording = Recording({"forearm": put_back(wrist, 240, 60)})
    wear = DAILY_WEAR.analyse(recording)
    assert [each.code for each in wear.warnings] == ["clock-jump"]
    spans_s = [(each.start_s, each.end_s) for each in wear.rounds]
    assert_allclose(spans_s, [(0, 180), (240, 420)], atol=0.2)
    missing = np.isnan(DAILY_WEAR.animate(recording, start_s=120).angle_deg)
    assert np.mean(missing) == pytest.approx(1 / 3, abs=0.01)

    swapped = DAILY_WEAR.analyse(Recording({"forearm": put_back(wrist, 240, 3600)}))
    assert [each.code for each in swapped.warnings] == ["reordered"]


def stamped_ahead(sensor: Sensor, rows, by_s) -> Sensor:
    time_s = sensor.time_s.copy()
    time_s[rows] += by_s
    return replace(sensor, time_s=time_s)


def test_a_stray_stamp_does_not_stop_the_causal_filter():
    usual, stray = (orient(each, causal=True) for each in (SENSOR, stamped_ahead(SENSOR, 300, 30)))
    assert np.degrees((usual.inv() * stray).magnitude()[301:]).max() < 3


TWO_SENSORS = find_task(TASK).simulate(Side.RIGHT).sensors


def live_frames(sensors, batch_samples):
    """Return the numbers and gap flags of the frames that a viewer would get."""
    live, numbers, angles_deg = LivePose(TASK, sensors, Side.RIGHT), [], []
    for start in range(0, min(map(len, sensors.values())), batch_samples):
        for placement, sensor in sensors.items():
            live.push(placement, samples_of(sensor, slice(start, start + batch_samples)))
        if live.refit_is_due:
            live.refit()
        if frames := live.frames(120):
            angles_deg += frames.angle_deg
            numbers += range(frames.first_frame, frames.first_frame + len(frames.angle_deg))
    return numbers, np.isnan(angles_deg)


@pytest.mark.parametrize("by_s", [40, 1e6, -1e6])
@pytest.mark.parametrize(("row", "batch_samples"), [(0, 1), (0, 5), (302, 5)])
def test_a_stray_stamp_costs_the_live_avatar_only_that_sample(row, batch_samples, by_s):
    lead = TWO_SENSORS["forearm"]
    numbers, missing = live_frames(
        {Placement.FOREARM: stamped_ahead(lead, row, by_s)}, batch_samples
    )
    assert numbers == list(range(len(numbers)))
    assert len(numbers) == pytest.approx(60 * np.ptp(lead.time_s), abs=3)
    assert not missing.any()


@pytest.mark.parametrize("by_s", [40, 595, 1e6, -40])
@pytest.mark.parametrize("rows", [slice(0, 10), slice(300, 310), slice(300, None)], ids=str)
def test_the_live_avatar_follows_a_clock_that_was_changed(rows, by_s):
    lead = TWO_SENSORS["forearm"]
    numbers, missing = live_frames({Placement.FOREARM: stamped_ahead(lead, rows, by_s)}, 5)
    assert (np.diff(numbers) > 0).all()
    if (rows.stop, by_s) != (None, 595):  # That clock runs past the end of the longest task.
        assert (~missing).sum() == pytest.approx(60 * np.ptp(lead.time_s), abs=15)


@pytest.mark.parametrize("rows", [0, 100, slice(100, 110)], ids=str)
def test_a_stray_stamp_does_not_freeze_a_second_sensor(rows):
    def last_frames(upper):
        live = LivePose(TASK, TWO_SENSORS, Side.RIGHT)
        for start in range(0, len(upper), 5):
            for placement, sensor in (("forearm", TWO_SENSORS["forearm"]), ("upperarm", upper)):
                live.push(Placement(placement), samples_of(sensor, slice(start, start + 5)))
        history = live._others[Placement.UPPERARM]
        return history.stop, history.between(history.stop - 60, history.stop)[0]

    upper = TWO_SENSORS["upperarm"]
    (stop, rates), (usual_stop, usual) = map(last_frames, (stamped_ahead(upper, rows, 40), upper))
    assert stop == usual_stop
    assert_allclose(rates, usual, atol=0.02)
