"""The text and JSON exports of research wearables are read without options."""

import io
import json
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.constants import g
from scipy.spatial.transform import Rotation

from kinetar import InputError, Placement, ReadOptions, Recording, Sensor, assess, read, read_all
from kinetar.exports.bids import motion_files
from kinetar.readers.summary import summarise
from kinetar.readers.tables.containers import NamedBytes
from tests.support import wearable_texts as texts
from tests.support.wearable_texts import ACCELEROMETER_ONLY, BIDS_STEM, COUNTER, WITH_GYROSCOPE
from tests.support.writers import (
    ACCEL,
    EPOCH_S,
    FIELD,
    GYRO,
    IDENTIFIER,
    LINEAR,
    TIME_S,
    assert_matches_recording,
    save,
    table,
)

CASES = WITH_GYROSCOPE | ACCELEROMETER_ONLY


def read_case(case, folder):
    files, caveats = CASES[case]
    export = read_all(save(files, folder))
    [sensor] = export.sensors.values()
    assert (export.format, sensor.caveats) == (case.split()[0], caveats)
    assert IDENTIFIER not in repr(summarise(export))
    return sensor


@pytest.mark.parametrize("case", WITH_GYROSCOPE)
def test_an_export_reads_as_the_simulated_recording(case, tmp_path):
    assert_matches_recording(read_case(case, tmp_path))


@pytest.mark.parametrize("case", ACCELEROMETER_ONLY)
def test_an_accelerometer_reads_as_the_simulated_recording(case, tmp_path):
    sensor = read_case(case, tmp_path)
    assert sensor.gyro_rads is None
    assert_allclose(sensor.time_s - sensor.time_s[0], TIME_S, atol=1e-4)
    assert_allclose(sensor.accel_ms2, ACCEL, atol=0.01)


def test_pads_has_no_gravity_and_its_assumptions_can_be_settled():
    sensor = read(texts.PADS.encode())
    assert sensor.caveats == ("g-assumed", "no-gravity", "radians-assumed")
    assert_allclose(
        np.hstack([sensor.accel_ms2, sensor.gyro_rads]), np.hstack([LINEAR, GYRO]), atol=1e-4
    )
    settled = ReadOptions(accel_unit="g", gyro_unit="rad/s")
    assert read(texts.PADS.encode(), options=settled).caveats == ("no-gravity",)


def test_a_tremor_is_sized_by_acceleration_that_lacks_gravity():
    time_s, omega = np.arange(1000) / 100, 2 * np.pi * 5
    noise = np.random.default_rng(0).normal(0, 0.003, (2, 1000, 3))
    accel_g = np.outer(0.01 * omega**2 * np.sin(omega * time_s) / g, [1, 0, 0]) + noise[0]
    gyro = np.outer(0.5 * np.cos(omega * time_s), [0, 1, 0]) + noise[1]
    content = io.BytesIO()
    np.savetxt(content, np.column_stack([time_s, accel_g, gyro]), "%.10f", ",")
    result = assess(Recording({"forearm": read(content.getvalue())}), "rest-tremor")
    assert result.measures["tremor_amplitude_cm"] == pytest.approx(2, rel=0.05)
    assert "estimated-amplitude" not in [each.code for each in result.warnings]


def test_an_e4_reads_as_a_file_a_folder_and_an_archive(tmp_path):
    for source in (save(texts.E4_FILES, tmp_path), tmp_path / "ACC.csv", texts.E4_ZIP):
        sensor = read(source)
        assert sensor.caveats == ()
        assert_allclose(sensor.time_s, np.arange(len(TIME_S)) / 32)
        assert_allclose(sensor.accel_ms2, texts.E4_COUNTS * g / 64, atol=1e-5)


def test_idle_sleep_is_missing_but_keeps_its_rows():
    accel = ACCEL / g
    accel[100:151], accel[20:40], accel[-10:] = accel[100], accel[20], 0
    sensor = read(texts.actigraph(texts.body(accel)).encode())
    assert (len(sensor), sensor.caveats) == (len(TIME_S), ("idle-sleep",))
    missing = np.flatnonzero(np.isnan(sensor.accel_ms2[:, 0]))
    assert missing.tolist() == [*range(101, 151), *range(len(TIME_S) - 10, len(TIME_S))]


@pytest.mark.parametrize("stated", ["// Sample rate: 50.0Hz\n", ""])
def test_lost_xsens_packets_are_a_gap_across_the_counters_wrap(stated):
    kept = (COUNTER > 20) & (COUNTER < 65520)
    columns = (texts.whole(COUNTER[kept]), ACCEL[kept], GYRO[kept])
    content = texts.xsens("PacketCounter|Acc_{X}|Gyr_{X}", *columns, rate=stated).encode()
    if not stated:
        with pytest.raises(InputError, match="--rate"):
            read(content)
    export = read_all(content, options=ReadOptions(rate_hz=None if stated else 50))
    time_s = export.sensors["sensor-1"].time_s
    assert_allclose(time_s - time_s[0], TIME_S[kept], atol=1e-6)
    assert [each.code for each in summarise(export).warnings] == ["gaps"]


def test_an_xsens_rate_follows_from_its_orientation():
    poses = [Rotation.identity()]
    for step in Rotation.from_rotvec(GYRO[1:] * 0.02):
        poses.append(poses[-1] * step)
    matrices = Rotation.concatenate(poses).as_matrix().transpose(0, 2, 1).reshape(-1, 9)
    names = "|".join(f"Mat[{row}][{column}]" for column in "123" for row in "123")
    columns = (texts.whole(COUNTER), ACCEL, GYRO, matrices)
    sensor = read(texts.xsens("PacketCounter|Acc_{X}|Gyr_{X}|" + names, *columns, rate="").encode())
    assert sensor.caveats == ("rate-assumed",)
    assert_matches_recording(sensor)


_INTERRUPTED = np.where((TIME_S > 1) & (TIME_S < 2), np.nan, 1)[:, None] * GYRO
EXPORTED = {
    "inertial": Sensor(TIME_S**1.01, accel_ms2=ACCEL, gyro_rads=_INTERRUPTED, mag_ut=FIELD),
    "no gravity": Sensor(TIME_S, accel_ms2=LINEAR + 6, caveats=["no-gravity"]),
    "camera": Sensor(TIME_S, landmarks=np.random.default_rng(0).random((len(TIME_S), 21, 3))),
}


@pytest.mark.parametrize("sensor", EXPORTED.values(), ids=EXPORTED)
def test_kinetars_own_motion_bids_reads_back(sensor, tmp_path):
    files = motion_files(sensor, Placement.HAND, "rest-tremor", 0)
    save({f"{BIDS_STEM}_{ending}": content for ending, content in files.items()}, tmp_path)
    for source in (tmp_path, tmp_path / f"{BIDS_STEM}_motion.tsv"):
        back = read(source)
        assert back.caveats == sensor.caveats
        assert_allclose(back.time_s, sensor.time_s, atol=1e-6)
        for name in ("accel_ms2", "gyro_rads", "mag_ut", "landmarks"):
            assert_array_equal(getattr(back, name), getattr(sensor, name))


def test_tracked_points_are_sensors_in_the_order_of_their_columns(tmp_path):
    files = texts.bids(GYRO, GYRO / 2, channels="GYRO wrist rad/s|GYRO ankle rad/s")
    wrist, ankle = read_all(save(files, tmp_path)).sensors.values()
    assert_allclose(wrist.gyro_rads, 2 * ankle.gyro_rads, atol=1e-5)


_BIDS = WITH_GYROSCOPE["motion-bids rate"][0]
_MOTION = f"{BIDS_STEM}_motion.tsv"
REFUSED = {
    "activity counts": {"a.csv": texts.actigraph(table("Axis1|Axis2|Axis3", ACCEL), "00:01:00")},
    "means over epochs": {"a.csv": texts.geneactiv(*["0.1"] * 5)},
    "give its _channels.tsv": {_MOTION: _BIDS[_MOTION]},
    "has 3 columns, but its _channels.tsv lists 6": _BIDS | {_MOTION: texts.body(ACCEL)},
    "no channel of the type ACCEL or GYRO": texts.bids(ACCEL, channels="POS head m"),
    "cut short": {"a.json": WITH_GYROSCOPE["researchkit items"][0]["a.json"][:-5]},
    # Nothing supports a unit for these, because gravity does not show in them.
    "name them with --accel": {"a.csv": texts.body(EPOCH_S + TIME_S, GYRO / 3)},
    "no known unit": {
        "a.json": json.dumps([{"timestamp": t, "x": 0.1, "y": 0, "z": 0} for t in TIME_S])
    },
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(save(REFUSED[cause], tmp_path))


_TOKENS = st.sampled_from([b"", b"\n", b" ", *b'\0 , ; \t " . - 0 1e308 nan x { ] //'.split(b" ")])
_EDITS = st.tuples(st.integers(0, 1500), st.sampled_from([0, 1, 9, 10**6]), _TOKENS)


@pytest.mark.filterwarnings("error")
@settings(max_examples=100)
@given(st.sampled_from(sorted(CASES)), st.integers(0, 2), st.lists(_EDITS, min_size=1, max_size=3))
def test_damage_never_ends_in_a_traceback(case, file_index, edits):
    files = [
        NamedBytes(name, bytearray(text[:3000].encode())) for name, text in CASES[case][0].items()
    ]
    content = files[file_index % len(files)].content
    for position, length, replacement in edits:
        start = position % (len(content) + 1)
        content[start : start + length] = replacement
    try:
        outcome = json.dumps(asdict(summarise(read_all(files))), allow_nan=False)
    except InputError as error:
        outcome = str(error)
    assert len(outcome.splitlines()) == 1
