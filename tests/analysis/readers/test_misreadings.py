"""What a file states is used, and what cannot be right is refused with its true cause."""

import numpy as np
import pytest
from scipy.constants import g

from kinetar import InputError, ReadOptions, read
from kinetar.readers.tables.preamble import Preamble, parse_preamble
from tests.support.writers import (
    ACCEL,
    GYRO,
    GYRO_DEG,
    TIME_S,
    assert_matches_recording,
    save,
    sensor_logger,
    table,
)

_MOTION = "a{} (m/s2)|g{} (rad/s)"
_IN_G_AND_DEGREES = (TIME_S * 1000, ACCEL / g, GYRO_DEG)
_PER_AXIS = [column for axis in np.hstack([ACCEL, GYRO]).T for column in (TIME_S, axis)]
_UNITS = [(f"Acc 1.{axis}", "m/s2") for axis in "XYZ"] + [(f"Gyro 1.{a}", "rad/s") for a in "XYZ"]
READABLE = {
    "a rate above the header": table(_MOTION, ACCEL, GYRO, above="Sampling rate (Hz),50\n"),
    "a rate below the header": table(_MOTION, ACCEL, GYRO).replace("\n", "\n# fs = 50 Hz\n", 1),
    "a rate for row numbers": table(
        f"time|{_MOTION}", (TIME_S * 50).round(), ACCEL, GYRO, above="# Sampled at 50 Hz\n"
    ),
    "units in words": table(
        "t|a{}|g{}", *_IN_G_AND_DEGREES, above="# time in ms, accel in g, gyro in deg/s\n"
    ),
    "units in a comment like a header": table(
        "Timestamp|A{}|G{}",
        *_IN_G_AND_DEGREES,
        above="# Format: Timestamp(ms),Ax(g),Ay,Az,Gx(deg/s),Gy,Gz\n",
    ),
    "a comment with other columns": table(
        f"t (s)|{_MOTION}", TIME_S, ACCEL, GYRO, above="% t,gx,gy,gz,ax,ay,az\n"
    ),
    "a header in the last comment": table(
        f"# t (s)|{_MOTION}", TIME_S, ACCEL, GYRO, above="# t,gx,gy,gz,ax,ay,az\n"
    ),
    "a unit on one axis": table("t (ms)|ax (g)|ay|az|gx (deg/s)|gy|gz", *_IN_G_AND_DEGREES),
    "a clock beside each channel": table(
        "X[s]|EMG 1 [V]|" + "|".join(f"X[s]|{name} [{unit}]" for name, unit in _UNITS),
        *(TIME_S / 7, "0", *_PER_AXIS),
    ),
    "a named clock beside each channel": table(
        "EMG time (s)|EMG (mV)|" + "|".join(f"{n} Time Series (s)|{n} ({u})" for n, u in _UNITS),
        *(TIME_S / 7, "0", *_PER_AXIS),
    ),
    "clocks to the right": table(
        "a{} (m/s2)|time (s)|g{} (rad/s)|time (s)", ACCEL[::-1], TIME_S[::-1], GYRO, TIME_S
    ),
    "clocks that name their sensors": table(
        f"acc time (s)|gyro time (s)|{_MOTION}", TIME_S[::-1], TIME_S, ACCEL[::-1], GYRO
    ),
}


@pytest.mark.parametrize("text", READABLE.values(), ids=READABLE)
def test_what_a_table_states_is_used(text):
    sensor = read(text.encode())
    assert sensor.caveats == ()
    assert_matches_recording(sensor)


@pytest.mark.parametrize(
    "lines",
    [
        ["Accelerometer range: 16 g", "Gyroscope: 2000 deg/s", "Resolution (g): 0.004"],
        ["Heart rate: 60", "Filter frequency: 20 Hz", "Sample rate: 20 ms", "Start time: 12 s"],
        ["Sample rate: 50 Hz", "Sample rate: 100 Hz", "accel in g", "accel in m/s2"],
    ],
    ids=["ranges", "other rates", "contradictions"],
)
def test_a_preamble_that_settles_nothing_is_not_used(lines):
    assert parse_preamble(lines) == Preamble(None, None, None, None)


def tremor_in_degrees():
    """Return a small tremor with slight sway, with °/s in the plain format's columns of rad/s."""
    time_s = np.arange(1000) / 100
    tremor, sway = 2 * np.pi * 5 * time_s, 2 * np.pi * 0.6 * time_s
    angle = 0.004 * np.sin(tremor) + 0.00017 * np.sin(sway)
    accel = np.column_stack([0 * angle, g * angle + np.sin(tremor), g + 0 * angle])
    gyro = np.outer(np.degrees(np.gradient(angle, time_s)), [1, 0, 0])
    return table("t|a{}|g{}", time_s, accel, gyro)


IMPLAUSIBLE = {
    "counts as g": (table("t|a{}", TIME_S, ACCEL / g * 64), {"accel_unit": "g"}, "raw counts"),
    "g as mg": (
        table("t|a{}", TIME_S, ACCEL / g),
        {"accel_unit": "mg", "gravity": "included"},
        "cannot include gravity",
    ),
    "counts as degrees": (
        table("t|g{}", TIME_S, GYRO_DEG * 131),
        {"gyro_unit": "deg/s"},
        "impossibly large.*raw counts",
    ),
    "radians as degrees": (
        table("t|a{}|g{}", TIME_S, ACCEL, GYRO),
        {"gyro_unit": "deg/s"},
        "seems to be in rad/s",
    ),
    "converted twice": (
        table("t|a{}|g{}", TIME_S, ACCEL, np.radians(GYRO)),
        {},
        "57 times too small",
    ),
    "a small tremor in degrees": (tremor_in_degrees(), {}, "--gyro-unit deg/s"),
}


@pytest.mark.parametrize(("text", "options", "cause"), IMPLAUSIBLE.values(), ids=IMPLAUSIBLE)
def test_implausible_magnitudes_are_refused(text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text.encode(), options=ReadOptions(**options))


def test_empty_sensor_files_are_named(tmp_path):
    files = {"Metadata.csv": sensor_logger("ios")["Metadata.csv"], "Gyroscope.csv": ""}
    with pytest.raises(InputError, match=r"sensor files are empty \('Gyroscope.csv'\)"):
        read(save(files, tmp_path))
