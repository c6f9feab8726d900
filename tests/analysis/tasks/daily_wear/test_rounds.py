import json

import numpy as np
import pytest

from kinetar import InputError, Recording, Sensor, Side
from kinetar.exports import plain_csv
from kinetar.recording import part_of
from kinetar.tasks.daily_wear.pose import animate_round
from kinetar.tasks.daily_wear.rounds import Limbs, measure_wear
from tests.support.recordings import warning_codes
from tests.support.server import kinetar
from tests.support.wear import worn


def measured(wrist, ankle=None):
    return measure_wear(Limbs.from_sensors(wrist, ankle), with_features=False)


def starts(wear):
    return [round(each.start_s) for each in wear.rounds]


@pytest.mark.parametrize("rate_hz", [25, 50, 64, 200])
def test_tremor_and_movement_are_measured_at_any_rate(rate_hz):
    time_s = np.arange(0, 180, 1 / rate_hz)
    tremor_deg = 4 * np.sin(2 * np.pi * 5 * time_s + np.pi / 2) * 2 * np.pi * 5 * (time_s < 60)
    movement_deg = 70 * np.sin(2 * np.pi * 1.2 * time_s) * (time_s > 135)
    wear = measured(
        Sensor(time_s, gyro_rads=np.outer(np.radians(tremor_deg + movement_deg), [0, 1, 0]))
    )
    [own] = wear.rounds
    assert (own.tremor_time_pct, own.moving_time_pct) == pytest.approx((33, 25), abs=2)
    assert own.tremor_hz == 5
    assert own.tremor_rms_deg_s == pytest.approx(4 * 2 * np.pi * 5 / np.sqrt(2), rel=0.05)
    assert own.speed_deg_s == pytest.approx(70 / np.sqrt(2), rel=0.03)
    assert ("low-rate" in warning_codes(wear)) == (rate_hz == 25)


def test_rounds_begin_anew_after_a_gap_and_after_time_not_worn():
    wrist = worn(10, 2400)[0]
    on_table_rads = np.random.default_rng(0).normal(0.02, 0.001, wrist.gyro_rads.shape)
    gyro_rads = np.where(np.abs(wrist.time_s - 1500)[:, None] < 300, on_table_rads, wrist.gyro_rads)
    laid_down = Sensor(wrist.time_s, gyro_rads=gyro_rads)
    wear = measured(part_of(laid_down, np.abs(wrist.time_s - 600) > 200))
    [unworn] = wear.not_worn
    assert (unworn.start_s, unworn.end_s) == pytest.approx((1200, 1800), abs=35)
    assert starts(wear)[:5] == [0, 180, 800, 980, round(unworn.end_s)]


def test_sleep_is_told_from_a_short_rest():
    def asleep(time_s):
        return 900 < time_s < 1200 or 2700 < time_s < 5400

    wear = measured(worn(10, 6300, asleep=asleep)[0])
    awake = [each.start_s for each in wear.rounds if not each.asleep]
    assert not [start_s for start_s in awake if 2800 < start_s < 5100]
    assert len([start_s for start_s in awake if start_s < 2400]) == 14


def test_an_ankle_that_stops_early_leaves_the_wrist_s_rounds():
    wrist, ankle = worn(10, 540)
    wear = measure_wear(
        Limbs.from_sensors(wrist, part_of(ankle, ankle.time_s < 200)), with_features=True
    )
    assert [each.shape[1] for each in wear.features] == [132, 66, 66]
    assert "sensor-unused" in warning_codes(wear)


def test_what_cannot_show_tremor_is_refused():
    wrist = worn(10, 60)[0]
    with pytest.raises(InputError, match="25 Hz or more"):
        measured(part_of(wrist, np.arange(len(wrist)) % 4 == 0))


@pytest.mark.parametrize("side", Side)
def test_a_replay_moves_both_limbs_as_fast_as_their_sensors(side):
    wrist, ankle = worn(lambda time_s: 0 if time_s < 200 else 60, 400)
    recording = Recording({"forearm": wrist, "shin": ankle})
    on, off = (animate_round(recording, side, start_s) for start_s in (0, 220))
    assert (list(on.measured), len(on)) == (["forearm", "shin"], pytest.approx(180 * 60, abs=2))
    shin = on.joints.index(f"shin_{side[0].upper()}")
    assert (
        on.rotations_xyzw[:, shin].std(axis=0).max()
        > 2 * off.rotations_xyzw[:, shin].std(axis=0).max()
        > 0
    )
    assert np.nanstd(on.angle_deg) > 2 * np.nanstd(off.angle_deg)


def test_the_command_is_useful_without_a_model(tmp_path):
    for name, sensor in zip(("wrist", "ankle"), worn(50, 400), strict=True):
        (tmp_path / name).write_bytes(b"".join(plain_csv(sensor)))
    files = ["--wrist", tmp_path / "wrist", "--ankle", tmp_path / "ankle"]
    found = json.loads(
        kinetar("fluctuation", *files, "--off-total=40", "--on-total=28", "--json").stdout
    )
    assert [(each["start_s"], each["end_s"]) for each in found["rounds"]] == [(0, 180), (180, 360)]
    assert all(
        each["tremor_time_pct"] > 20 > each["ankle"]["tremor_time_pct"] for each in found["rounds"]
    )
    assert (found["severity"], found["examined"]["severity"]) == (None, "moderate")
    printed = kinetar("fluctuation", *files).stdout
    assert all(text in printed for text in ("needs a model", "Ankle", "awake for 0:06:00"))
