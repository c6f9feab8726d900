"""Reading in parts gives what reading whole gives. The parts and the chunks are tiny here."""

import gzip
import io
import itertools
import tempfile
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.constants import g

from kinetar import InputError, ReadOptions, Sensor, read, read_all
from kinetar.caveats import Caveat
from kinetar.exports import plain_csv
from kinetar.long_sensor import joined
from kinetar.progress import sub_progress
from kinetar.readers import spool, stretches
from kinetar.readers.reading import open_export, open_one, read_task
from kinetar.readers.summary import summarise
from kinetar.readers.tables import limits
from kinetar.readers.tables.timestamps import infer_parser
from kinetar.signals import hours
from kinetar.tasks.daily_wear.rounds import Limbs, measure_wear
from tests.support.exports import EXPORTS
from tests.support.landmarks import landmark_csv
from tests.support.wear import worn
from tests.support.writers import save

OPTIONS = ReadOptions()
ROWS = 1000
TIME_S = np.arange(ROWS) / 50
GYRO = np.random.default_rng(0).normal(size=(ROWS, 3)).round(3)
UP = np.array([0, 0, g])
HEADER = "t,gx,gy,gz"


@pytest.fixture
def shrink(monkeypatch):
    """Return a function that sets the size of a part, and sends every column to disk."""

    def to(rows):
        monkeypatch.setattr(stretches, "PART_ROWS", rows)
        monkeypatch.setattr(stretches, "OVERVIEW_ROWS", 3 * rows)
        monkeypatch.setattr(spool, "CHUNK_ROWS", rows // 2)
        monkeypatch.setattr(limits, "MAX_UNSPOOLED_BYTES", 0)

    return to


def csv(header, times, values) -> bytes:
    rows = (f"{t},{','.join(map(str, row))}" for t, row in zip(times, values.tolist(), strict=True))
    return "\n".join([header, *rows, ""]).encode()


def parts_of(source, name=None, options=OPTIONS):
    return list(open_one(source, name, options).parts())


def assert_same(parts, whole):
    assert len(parts) > 1
    assert all(a.time_s.max() < b.time_s.min() for a, b in itertools.pairwise(parts))
    found = joined(parts)
    rows, expected_rows = (np.argsort(each.time_s, kind="stable") for each in (found, whole))
    assert found.caveats == whole.caveats
    for name in ("time_s", "accel_ms2", "gyro_rads", "mag_ut"):
        one, other = getattr(found, name), getattr(whole, name)
        assert (one is None) == (other is None)
        if one is not None:
            assert_allclose(one[rows], other[expected_rows], rtol=0, atol=1e-4)


@pytest.mark.parametrize("case", list({case.split()[0]: case for case in EXPORTS}.values()))
def test_each_format_reads_the_same_in_parts(case, tmp_path, shrink):
    whole = read(path := save(EXPORTS[case], tmp_path))
    shrink(len(whole) // 4)
    assert_same(parts_of(path), whole)
    assert_same(parts_of(path), read(path))


def _local_times(start, shift_h):
    moments = (start + timedelta(seconds=t, hours=shift_h * (t >= 10)) for t in TIME_S.tolist())
    return [each.isoformat(" ", "milliseconds") for each in moments]


_NIGHT = datetime(2026, 10, 25, 1, 59, 50)  # noqa: DTZ001
# Each clock jumps at row 500, which is the first of a chunk.
CLOCKS = {
    "counter": ("t (ms)", (np.arange(ROWS) * 20 - 10_000) % 2**16),
    "start of summer time": ("t", _local_times(_NIGHT, 1)),
    "end of summer time": ("t", _local_times(_NIGHT, -1)),
    "midnight": ("t", [each[11:] for each in _local_times(_NIGHT.replace(hour=23), 0)]),
}


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_clock_that_jumps_between_two_chunks_is_corrected(clock, shrink):
    heading, stamps = CLOCKS[clock]
    content = csv(f"{heading},gx,gy,gz", stamps, GYRO)
    shrink(200)
    sensor = joined(parts_of(content, options=ReadOptions(gyro_unit="rad/s")))
    assert_allclose(sensor.time_s - sensor.time_s[0], TIME_S, atol=1e-5)


@pytest.mark.parametrize("order", [np.roll(np.arange(ROWS), 300), np.argsort(GYRO[:, 0])])
def test_rows_out_of_order_come_in_the_right_parts(order, shrink):
    whole = read(content := csv(HEADER, TIME_S[order], GYRO[order]))
    shrink(200)
    parts = [Sensor(p.time_s, gyro_rads=p.gyro_rads) for p in parts_of(content)]
    assert_same(parts, whole)


def test_a_gyroscope_with_its_own_file_may_start_late_and_pause(tmp_path, shrink):
    kept = (TIME_S > 6) & ((TIME_S < 10) | (TIME_S > 15))
    (tmp_path / "gyro.csv").write_bytes(csv(HEADER, TIME_S[kept] + 0.007, GYRO[kept]))
    (tmp_path / "accel.csv").write_bytes(csv("t,ax,ay,az", TIME_S, GYRO + UP))
    whole = read(tmp_path)
    shrink(100)
    assert_same(parts_of(tmp_path), whole)


def test_gravity_is_decided_once_for_all_parts(shrink):
    accel = GYRO / 10 + np.outer(TIME_S > 4, [0, 0, g])
    whole = read(content := csv("t,ax,ay,az", TIME_S, accel))
    shrink(100)
    assert Caveat.NO_GRAVITY not in whole.caveats
    assert_same(parts_of(content), whole)


def test_joined_recordings_are_refused_with_the_number_of_the_sample(shrink):
    shrink(200)
    with pytest.raises(InputError, match=r"^two\.csv: The clock starts again at sample 801"):
        parts_of(csv(HEADER, [*TIME_S[:800], *TIME_S[600:800]], GYRO), "two.csv")


@cache
def _wear(with_gyroscope):
    """Return 20 minutes at a wrist and an ankle, with non-wear, a stall and a gap.

    The ankle has a clock of its own. Without a gyroscope, the sensors sleep while they are off.
    """
    contents = []
    for clock_s, sensor in zip((0, 5000), worn(30, 1200, rate_hz=32), strict=True):
        time_s, values = sensor.time_s, np.hstack([sensor.accel_ms2, sensor.gyro_rads])
        off, stalled = (time_s > 200) & (time_s < 720), (time_s > 780) & (time_s < 890)
        values[off] = np.random.default_rng(1).normal([0, 0, g, 0, 0, 0], 0.003, (off.sum(), 6))
        values[stalled] = 0
        is_idle = (time_s > 300) & (time_s < 600) & (not with_gyroscope)
        kept = ((time_s < 1100) | (time_s > 1104)) & ~is_idle
        rows = np.column_stack([time_s + clock_s, values])[kept]
        header = "t,ax,ay,az" + ",gx,gy,gz" * with_gyroscope
        np.savetxt(text := io.BytesIO(), rows[:, : header.count(",") + 1], "%.5f", ",")
        contents.append(f"{header}\n".encode() + text.getvalue())
    return contents


@pytest.mark.parametrize("with_gyroscope", [True, False])
def test_wear_gives_the_same_rounds_in_parts(with_gyroscope, shrink, monkeypatch):
    files = _wear(with_gyroscope)
    whole = measure_wear(Limbs.from_sensors(*map(read, files)), with_features=True)
    summary = summarise(read_all(files[0]))
    shrink(3000)
    monkeypatch.setattr(hours, "HOUR_S", 50)
    monkeypatch.setattr(hours, "_CONTEXT_ROWS", 400)
    limbs = Limbs.from_sensors(*(open_one(each, None, OPTIONS) for each in files))
    found = measure_wear(limbs, with_features=True)
    assert (len(whole.rounds), len(whole.not_worn)) == (3, 1)
    assert all(each.ankle for each in whole.rounds)
    assert any("stalled once" in each.message for each in whole.warnings)
    assert (found.rounds, found.not_worn) == (whole.rounds, whole.not_worn)
    assert (found.warnings, found.rate_hz) == (whole.warnings, whole.rate_hz)
    for one, other in zip(found.features, whole.features, strict=True):
        assert_array_equal(one, other)
    in_parts = summarise(open_export(files[0], None, OPTIONS))
    assert in_parts.warnings == summary.warnings
    [sensor], [expected] = in_parts.sensors, summary.sensors
    assert sensor.accel_median_ms2 == pytest.approx(expected.accel_median_ms2, rel=0.002)
    assert replace(sensor, accel_median_ms2=expected.accel_median_ms2) == expected


def test_converting_in_parts_keeps_a_quantity_that_only_some_parts_have(shrink):
    gyro = np.where((TIME_S > 8)[:, None] & (TIME_S < 9)[:, None], GYRO / 100, np.nan)
    content = csv("t,ax,ay,az,gx,gy,gz", TIME_S, np.hstack([GYRO + UP, gyro]))
    expected = b"".join(plain_csv(read(content)))
    shrink(100)
    assert b"".join(plain_csv(open_one(content, None, OPTIONS))) == expected


def test_progress_rises_to_the_end_of_a_file(tmp_path, shrink):
    (path := tmp_path / "wrist.csv").write_bytes(_wear(True)[0])
    shrink(3000)
    reported = []

    def report(fraction, _):
        reported.append(fraction)

    sensor = open_one(path, None, OPTIONS, progress=sub_progress(report, 0, 0.5))
    list(sensor.parts(sub_progress(report, 0.5, 1)))
    assert reported == sorted(reported)
    assert 0 < reported[0] < 0.5
    assert 0.9 < reported[-1] <= 1


def test_a_file_that_is_far_too_long_for_a_task_is_not_read_to_its_end(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TASK_ROWS", 1000)
    with pytest.raises(InputError, match=r"more than 1,000 samples: .* `kinetar fluctuation`"):
        read_task(_wear(True)[0] + b"1,bad,row\n", None, OPTIONS)


def test_a_folder_for_temporary_files_that_cannot_be_used_is_named(tmp_path, shrink, monkeypatch):
    shrink(200)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with pytest.raises(InputError, match=r"needs temporary files .* set TMPDIR"):
        open_one(csv(HEADER, TIME_S, GYRO), None, OPTIONS)


def test_a_gzip_file_may_begin_with_a_long_rest(monkeypatch):
    monkeypatch.setattr(limits, "_RATIO_EXEMPT_BYTES", 0)
    monkeypatch.setattr(limits, "_MAX_COMPRESSION_RATIO", 20)
    moving = np.random.default_rng(0).normal(UP, 1, (10_000, 3)).round(3).tolist()
    rows = ["0.000,0.000,9.810"] * 50_000 + [",".join(map(str, row)) for row in moving]
    content = gzip.compress("\n".join(["ax,ay,az", *rows]).encode())
    assert len(read(content, options=ReadOptions(rate_hz=100, accel_unit="m/s2"))) == len(rows)


def test_landmarks_are_not_daily_wear():
    with pytest.raises(InputError, match="holds hand landmarks from a camera"):
        Limbs.from_sensors(open_one(landmark_csv(), None, OPTIONS), None)


@pytest.mark.parametrize(
    "cells",
    [
        ["2026-03-02 09:15:59.980", "2026-03-02 09:15:59.990", "2026-03-02 09:16:00.000"],
        ["2026-03-02 09:15:59:980", "2026-03-02 09:16:00:005", ""],
        ["2026-03-02T09:15:59.98+01:00", "2026-03-02T09:15:59.99+02:00"],
        ["9:59:59.5", "9:59:59.75", "10:00:00", "10:00:00.25"],
        ["09:15:00", "09:15:00", "09:15:00.5"],
        [" 11:59:59.9 PM", " 12:00:00.0 AM"],
    ],
)
def test_timestamps_are_the_same_in_bulk_as_one_by_one(cells):
    parser = infer_parser([cell.strip() for cell in cells if cell])
    assert_array_equal(parser.parse_all(np.array(cells, "S48")), list(map(parser, cells)))
