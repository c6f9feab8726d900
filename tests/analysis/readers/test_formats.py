"""Reading each format returns the simulated recording that was written in it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.constants import g

from kinetar import InputError, ReadOptions, Recording, assess, read, read_all
from kinetar.readers.summary import summarise
from tests.support.exports import EXPORTS, TWO_SENSORS, WITHOUT_CLOCK
from tests.support.recordings import TASK
from tests.support.writers import (
    ACCEL,
    EPOCH_S,
    GRAVITY,
    GYRO,
    IDENTIFIER,
    LINEAR,
    TIME_S,
    apple_watch,
    assert_matches_recording,
    metamotion,
    phyphox,
    phyphox_sheets,
    save,
    sensor_logger,
    table,
    workbook,
)


@pytest.mark.parametrize("case", EXPORTS)
def test_an_export_reads_as_the_simulated_recording(case, tmp_path):
    export = read_all(save(EXPORTS[case], tmp_path))
    [sensor] = export.sensors.values()
    assert (export.format, sensor.caveats) == (case.split()[0], ())
    is_derived = case.endswith(("quaternion", "Euler"))
    assert_matches_recording(sensor, gyro_tolerance=0.15 if is_derived else 2e-3)


def test_interleaved_sensors_are_separated_and_named_anonymously(tmp_path):
    path = save(TWO_SENSORS, tmp_path)
    export = read_all(path)
    assert_matches_recording(export.sensors["sensor-1"])
    assert IDENTIFIER not in repr(summarise(export))
    assert_allclose(read(path, options=ReadOptions(device="2")).gyro_rads, GYRO / 2, atol=1e-5)
    with pytest.raises(InputError, match="holds sensor-1, sensor-2: choose one with --device"):
        read(path)
    with pytest.raises(InputError, match="no sensor '3': use sensor-1, sensor-2"):
        read(path, options=ReadOptions(device="3"))


HALF = GYRO / 2
INTERLEAVED = np.hstack([HALF, GYRO]).reshape(-1, 3)
SEVERAL_DEVICES = {
    "phone and watch": (sensor_logger("ios", Gyroscope=HALF) | apple_watch(-1 / g), "watch"),
    "side by side": (
        {
            "a.csv": table(
                "t (s)|wrist_acc_{} (m/s2)|wrist_gyr_{} (rad/s)|arm_gyr_{} (rad/s)",
                TIME_S,
                ACCEL,
                GYRO,
                HALF,
            )
        },
        "sensor-2",
    ),
    "by a column": (
        {
            "a.csv": table(
                "t (s)|hand|a{} (m/s2)|g{} (rad/s)",
                np.repeat(TIME_S, 2),
                ["L", "R"] * len(TIME_S),
                np.repeat(ACCEL, 2, axis=0),
                INTERLEAVED,
            )
        },
        "sensor-2",
    ),
    "by address": (metamotion("epoch", "0" * 12) | metamotion("epoch"), "sensor-2"),
    "by file name": (
        {
            "left_gyro.csv": table("t|g{}", TIME_S, HALF),
            "right_acc.csv": table("t|a{}", TIME_S, ACCEL),
            "right_gyro.csv": table("t|g{}", TIME_S, GYRO),
        },
        "sensor-2",
    ),
}


@pytest.mark.parametrize(("files", "name"), SEVERAL_DEVICES.values(), ids=SEVERAL_DEVICES)
def test_several_devices_are_kept_apart(files, name, tmp_path):
    sensors = read_all(save(files, tmp_path)).sensors
    assert len(sensors) == 2
    assert_matches_recording(sensors[name])


def test_interleaved_sensors_without_names_are_rejected():
    with pytest.raises(InputError, match="alternate between 2 sensors"):
        read(table("t|g{}", np.repeat(TIME_S, 2), np.hstack([GYRO, -GYRO]).reshape(-1, 3)).encode())


def test_an_overflowing_counter_is_unwrapped():
    counter = (TIME_S * 1000 + 60_000).round() % 2**16
    assert_matches_recording(
        read(table("t (ms)|a{} (m/s2)|g{} (rad/s)", counter, ACCEL, GYRO).encode())
    )


def test_sensor_logger_files_from_different_days_are_rejected(tmp_path):
    files = dict(EXPORTS["sensor-logger iOS"])
    files["Gyroscope.csv"] = files["Gyroscope.csv"].replace("\n17724", "\n17725")
    with pytest.raises(InputError, match="different recordings"):
        read(save(files, tmp_path))


def test_files_with_different_rates_are_merged_on_the_gyroscope_timestamps(tmp_path):
    times_s = np.arange(-0.493, TIME_S[-1] + 0.5, 0.007)
    ramp = np.column_stack([times_s, -times_s, np.full_like(times_s, g)]) / [10, 10, 1]
    ramp[(times_s > 2) & (times_s < 3)] = np.nan
    save(
        {"x/a.csv": table("t|a{}", times_s, ramp), "y/b.csv": table("t|g{}", TIME_S, GYRO)},
        tmp_path,
    )
    sensor = read([tmp_path / "x/a.csv", tmp_path / "y/b.csv"])
    assert sensor.time_s.tolist() == TIME_S.tolist()
    assert np.isnan(sensor.accel_ms2[(TIME_S > 2.1) & (TIME_S < 2.9)]).all()
    assert_allclose(sensor.accel_ms2[TIME_S < 1.9, 0], TIME_S[TIME_S < 1.9] / 10, atol=1e-5)


def test_files_of_two_recordings_are_not_fused(tmp_path):
    longer = table("t|a{}", np.arange(3 * len(TIME_S)) * 0.02, np.tile(ACCEL, (3, 1)))
    sensor = read(save({"a.csv": longer, "g.csv": table("t|g{}", TIME_S, GYRO)}, tmp_path))
    result = assess(Recording({"hand": sensor}), TASK)
    assert {"mismatched-files", "no-accelerometer"} <= {each.code for each in result.warnings}
    assert (result.duration_s, result.gaps) == (pytest.approx(TIME_S[-1], abs=0.05), ())

    with pytest.raises(InputError, match="do not overlap"):
        read(save({"a.csv": table("t|a{}", TIME_S + 900, ACCEL), "note.txt": "Hello"}, tmp_path))


def test_a_pause_in_phyphox_is_missing_data(tmp_path):
    sheets = phyphox_sheets()
    sheets["Metadata Time"] += [["PAUSE", 2.01, EPOCH_S + 2.01], ["START", 2.01, EPOCH_S + 7.01]]
    for files in (phyphox(sheets, ";", ","), {"a.xls": workbook(sheets, legacy=True)}):
        sensor = read(save(files, tmp_path / str(len(files))))
        assert_allclose(sensor.time_s, TIME_S + 5 * (TIME_S > 2.01), atol=1e-3)
        assert sensor.caveats == ("paused",)


NEEDING_ASSUMPTIONS = {
    "an iPhone without its metadata": (
        sensor_logger(None, Accelerometer=-LINEAR, Gravity=-GRAVITY, Gyroscope=GYRO),
        "signs-assumed",
        {"signs": "ios"},
    ),
    "g-force alone": (
        {"a.csv": table("time|gF{}|w{}", TIME_S, -ACCEL / g, GYRO)},
        "signs-assumed",
        {"signs": "ios"},
    ),
    "an experiment without units": (
        phyphox(phyphox_sheets("Acceleration {}", "Gyroscope {}", "time")),
        "units-assumed",
        {"accel_unit": "m/s2", "gyro_unit": "rad/s"},
    ),
    "a clock without a unit": (
        {"a.csv": table("timestamp|a{} (g)|g{} (rad/s)", TIME_S * 1000, ACCEL / g, GYRO)},
        "clock-assumed",
        {"time_unit": "ms"},
    ),
    "g in the plain format": (
        {"a.csv": table("t|a{}|g{}", TIME_S, ACCEL / g, GYRO)},
        "no-gravity",
        {"accel_unit": "g"},
    ),
    "another logger with the same headings": (
        {"a.csv": table("time|a{}|w{}", TIME_S, ACCEL, GYRO)},
        "no-gravity",
        {"gravity": "included"},
    ),
}


@pytest.mark.parametrize(
    ("files", "code", "options"), NEEDING_ASSUMPTIONS.values(), ids=NEEDING_ASSUMPTIONS
)
def test_an_assumption_gives_a_warning_that_names_the_option_to_resolve_it(
    files, code, options, tmp_path
):
    path = save(files, tmp_path)
    warnings = assess(Recording({"hand": read(path)}), TASK).warnings
    [message] = [each.message for each in warnings if each.code == code]
    assert all(f"--{name.replace('_', '-')}" in message for name in options)
    resolved = read(path, options=ReadOptions(**options))
    assert resolved.caveats == ()
    assert_matches_recording(resolved)


def test_a_large_acceleration_does_not_prove_gravity():
    shaken = np.outer(15 * np.sin(20 * TIME_S), [1, 0, 0]) + 3
    content = table("Time (s)|{X} (m/s^2)", TIME_S, shaken).encode()
    assert read(content, name="renamed.csv").caveats == ("gravity-assumed",)
    assert read(content, name="Accelerometer.csv").caveats == ()
    [sensor_summary] = summarise(read_all(content, name="Linear Accelerometer.csv")).sensors
    assert (sensor_summary.gravity, sensor_summary.accel_median_ms2 > g) == (False, True)


NEEDING_OPTIONS = {
    "no clock": (WITHOUT_CLOCK["imu.csv"], {"rate_hz": 50}),
    "no units": (
        table("time (s)|acc_{}|gyro_{}", TIME_S, ACCEL, np.degrees(GYRO)),
        {"accel_unit": "m/s2", "gyro_unit": "deg/s"},
    ),
    "row numbers for a clock": (
        table("time|a{} (m/s2)|g{} (rad/s)", (TIME_S * 50).round(), ACCEL, GYRO),
        {"rate_hz": 50},
    ),
    "a rounded clock": (table("t|a{}|g{}", "1.772E+09", ACCEL, GYRO), {"rate_hz": 50}),
    "an empty clock": (table("t|a{}|g{}", "", ACCEL, GYRO), {"rate_hz": 50}),
    "a clock of minutes": (table("t|a{}|g{}", TIME_S // 6 * 60, ACCEL, GYRO), {"rate_hz": 50}),
    "a clock that starts again": (table("t|a{}|g{}", TIME_S % 6, ACCEL, GYRO), {"rate_hz": 50}),
    "milliseconds as seconds": (
        table("t|a{}|g{}", TIME_S * 1000, ACCEL, GYRO),
        {"time_unit": "ms"},
    ),
    "seconds as milliseconds": (
        table("t (ms)|a{} (m/s2)|g{} (rad/s)", TIME_S, ACCEL, GYRO),
        {"time_unit": "s"},
    ),
    "degrees as radians": (
        table("t|a{}|g{}", TIME_S, ACCEL, np.degrees(GYRO)),
        {"gyro_unit": "deg/s"},
    ),
    "radians as degrees": (
        table("t (s)|a{} (m/s2)|g{} (deg/s)", TIME_S, ACCEL, GYRO),
        {"gyro_unit": "rad/s"},
    ),
    "m/s² as g": (table("t (s)|a{} (g)|g{} (rad/s)", TIME_S, ACCEL, GYRO), {"accel_unit": "m/s2"}),
}


@pytest.mark.parametrize(("text", "options"), NEEDING_OPTIONS.values(), ids=NEEDING_OPTIONS)
def test_an_error_names_the_option_that_makes_the_file_readable(text, options):
    with pytest.raises(InputError) as refusal:
        read(text.encode())
    flags = [f"--{name.removesuffix('_hz').replace('_', '-')}" for name in options]
    assert all(flag in str(refusal.value) for flag in flags)
    assert_matches_recording(read(text.encode(), options=ReadOptions(**options)))


def test_slow_rotation_in_the_wrong_unit_is_detected_from_gravity():
    angle = np.radians(10) * np.sin(4 * TIME_S)
    accel = g * np.column_stack([0 * angle, np.sin(angle), np.cos(angle)])
    rate_deg_s = np.outer(40 * np.cos(4 * TIME_S), [1, 0, 0])
    with pytest.raises(InputError, match=r"5\d times the turning .* in deg/s"):
        read(table("t|a{}|g{}", TIME_S, accel, rate_deg_s).encode())


@pytest.mark.parametrize("has_header", [True, False])
def test_columns_are_named_by_heading_or_number(has_header):
    text = table("Uhr|P|Q|R|U|V|W", TIME_S, ACCEL, GYRO, above="Trial 3\n")
    content = (text if has_header else text.split("\n", 2)[2]).encode()
    with pytest.raises(InputError, match=r"--accel and --gyro, from .*a number from 1 to 7"):
        read(content)
    units = {"accel_unit": "m/s2", "gyro_unit": "rad/s", "time_unit": "s"}
    accel = ("p", " Q", "r") if has_header else ("2", "3", "4")
    options = ReadOptions(time="1", accel=accel, gyro=("5", "6", "7"), **units)
    assert_matches_recording(read(content, options=options))
    with pytest.raises(InputError, match="no column '8'"):
        read(content, options=ReadOptions(time="1", gyro=("6", "7", "8"), **units))


def test_skipping_an_unreadable_table_adds_a_caveat(tmp_path):
    files = {"a.csv": table("t|a{}", TIME_S, ACCEL), "b.csv": table("time|gyro {}", TIME_S, GYRO)}
    assert read(save(files, tmp_path)).caveats == ("files-left-out",)


def test_a_summary_ignores_a_stray_timestamp_and_reports_a_gap():
    times_s = np.r_[-3e5, TIME_S[1:] + 12 * (TIME_S[1:] > 4)]
    summary = summarise(read_all(table("t|g{}", times_s, GYRO).encode()))
    [sensor_summary] = summary.sensors
    assert [each.code for each in summary.warnings] == ["stray-times", "gaps"]
    assert (sensor_summary.duration_s, sensor_summary.rate_hz) == pytest.approx(
        (TIME_S[-1] + 11.98, 50)
    )
    assert (sensor_summary.gravity, sensor_summary.accel_median_ms2) == (False, None)
    assert sensor_summary.gyro_max_rads == pytest.approx(
        np.linalg.norm(GYRO, axis=1).max(), abs=1e-4
    )
