"""Writers of one simulated recording in the format of each app and device.

All names and identifiers in the files are fictitious.
"""

import io
import json
from datetime import datetime, timedelta
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import openpyxl
import pytest
import xlwt
from numpy.testing import assert_allclose
from scipy.constants import g

from kinetar import Placement
from kinetar.simulate import Turning, simulate

IDENTIFIER = "c0ffee123456"
LATITUDE = "12.345678"

_SENSOR = simulate(Turning(frequency_hz=1.0, cycles=4)).recording.sensors[Placement.FOREARM]
TIME_S = np.arange(0, np.ptp(_SENSOR.time_s), 0.02).round(2)
ACCEL, GYRO = (
    np.column_stack(
        [np.interp(TIME_S, _SENSOR.time_s - _SENSOR.time_s[0], axis) for axis in each.T]
    )
    for each in (_SENSOR.accel_ms2, _SENSOR.gyro_rads)
)
GYRO_DEG = np.degrees(GYRO)
GRAVITY = g * ACCEL / np.linalg.norm(ACCEL + 1, axis=1, keepdims=True)
LINEAR = ACCEL - GRAVITY
FIELD = np.tile([20.0, 5.0, -40.0], (len(TIME_S), 1)) + GYRO / 10
EPOCH_S = 1_772_492_395  # The Unix time of `MOMENTS[0]`, which is a local time at UTC+1.
# The recording spans midnight, to test timestamps that wrap around.
MOMENTS = [datetime.fromisoformat("2026-03-02T23:59:55") + timedelta(seconds=t) for t in TIME_S]


def rows(*columns) -> list[list]:
    """Return table rows from arrays of one or more columns, lists of text and constant strings."""
    count = max(len(c) for c in columns if not isinstance(c, str))
    parts = [[[c]] * count if isinstance(c, str) else np.reshape(c, (count, -1)) for c in columns]
    parts = [part if isinstance(part, list) else part.tolist() for part in parts]
    return [[cell for part in row for cell in part] for row in zip(*parts, strict=True)]


def table(header: str, *columns, delimiter=",", above="", end="") -> str:
    """Return CSV text with the given columns.

    `header` separates its headings by `|`. A heading with `{}` or `{X}` is expanded to three, for
    the axes x, y and z in lower or upper case.
    """
    body = (
        delimiter.join(f"{round(c, 7)!r}" if isinstance(c, float) else str(c) for c in row) + end
        for row in rows(*columns)
    )
    return above + "\n".join([delimiter.join(headings(header)) + end, *body, ""])


def headings(header: str) -> list[str]:
    def expand_axes(name):
        axes = "XYZ" if "{X}" in name else "xyz"
        return [name.replace("{X}", a).replace("{}", a) for a in axes] if "{" in name else [name]

    return [each for name in header.split("|") for each in expand_axes(name)]


def clock_text(pattern: str) -> list[str]:
    return [pattern.format(m=moment, ms=moment.microsecond // 1000) for moment in MOMENTS]


def zipped(files: dict, folder: str = "") -> bytes:
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for name, member in files.items():
            archive.writestr(folder + name, member)
    return content.getvalue()


def workbook(sheets: dict[str, list[list]], *, legacy: bool = False) -> bytes:
    content, book = io.BytesIO(), xlwt.Workbook() if legacy else openpyxl.Workbook(write_only=True)
    for name, lines in sheets.items():
        sheet = book.add_sheet(name) if legacy else book.create_sheet(name)
        for number, line in enumerate(lines):
            if legacy:
                for column, cell in enumerate(line):
                    sheet.write(number, column, cell)
            else:
                sheet.append(line)
    book.save(content)
    return content.getvalue()


def save(files: dict, folder):
    """Write `files` into `folder`, and return the only file's path, or else the folder."""
    for name, content in files.items():
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path if len(files) == 1 else folder


_NANOSECONDS = [f"{EPOCH_S * 10**9 + round(t * 1e9)}" for t in TIME_S]


def sensor_logger(platform: str | None, standardised: str = "false", **channels) -> dict:
    files = {
        f"{name}.csv": table("time|seconds_elapsed|z|y|x", _NANOSECONDS, TIME_S, values[:, ::-1])
        for name, values in channels.items()
    }
    files["Annotation.csv"] = ""
    files["Location.csv"] = table("time|seconds_elapsed|latitude", _NANOSECONDS, TIME_S, LATITUDE)
    if platform:
        metadata = f"3,{IDENTIFIER},{platform},{standardised}"
        files["Metadata.csv"] = f"version,device id,platform,standardisation\n{metadata}"
    return files


def as_json(files: dict) -> str:
    records = []
    for name, text in files.items():
        header, *lines = [line.split(",") for line in text.splitlines()] or [[]]
        records += [{"sensor": name[:-4], **dict(zip(header, c, strict=True))} for c in lines]
    return json.dumps(records)


def apple_watch(factor: float) -> dict:
    header = "time|seconds_elapsed|rotationRate{X}|gravity{X}|acceleration{X}"
    columns = (_NANOSECONDS, TIME_S, GYRO, GRAVITY * factor, LINEAR * factor)
    return {"WristMotion.csv": table(header, *columns)}


def phyphox_sheets(accel="Acceleration {} (m/s^2)", gyro="Gyroscope {} (rad/s)", time="Time (s)"):
    return {
        "Accelerometer": [headings(f"{time}|{accel}"), *rows(TIME_S, ACCEL)],
        "Gyroscope": [headings(f"{time}|{gyro}"), *rows(TIME_S, GYRO)],
        "Linear Acceleration": [headings(time + "|{X} (m/s^2)"), *rows(TIME_S, LINEAR)],
        "Metadata Device": [["property", "value"], ["deviceModel", IDENTIFIER]],
        "Metadata Time": [
            ["event", "experiment time", "system time"],
            ["START", 0.0, 1.0 * EPOCH_S],
        ],
    }


def phyphox(sheets: dict, delimiter: str = ",", decimal_mark: str = ".") -> dict:
    def cell(value):
        return (
            f'"{value}"' if isinstance(value, str) else f"{value:.12E}".replace(".", decimal_mark)
        )

    paths = {"Metadata Device": "meta/device", "Metadata Time": "meta/time"}
    return {
        f"{paths.get(name, name)}.csv": "".join(delimiter.join(map(cell, r)) + "\n" for r in lines)
        for name, lines in sheets.items()
    }


def physics_toolbox_events() -> str:
    """Write a row per sensor event, in which the other sensors repeat their last value or 0."""
    held, lines = np.zeros(9), []
    for time_s, *readings in zip(TIME_S, ACCEL / g, LINEAR, GYRO, strict=True):
        for index, reading in enumerate(readings):
            held[3 * index : 3 * index + 3] = reading
            lines.append([time_s + index * 1e-5, *held])
    return table("time|gF{}|a{}|w{}", np.array(lines), above="\n", end=",")


def sensorlog(*, watch: bool = False) -> str:
    repeated_rows = np.repeat(np.arange(len(TIME_S)), 2)
    header = "loggingTime(txt)|locationLatitude(WGS84)|deviceID(txt)|{0}Timestamp_sinceReboot(s)|"
    header = header.format("motion" if watch else "accelerometer")
    if watch:
        header += "motionRotationRate{X}(rad/s)|motionUserAcceleration{X}(G)|motionGravity{X}(G)"
        readings = [GYRO, -LINEAR / g, -GRAVITY / g]
    else:
        header += (
            "accelerometerAcceleration{X}(G)|gyroTimestamp_sinceReboot(s)|gyroRotation{X}(rad/s)"
        )
        readings = [-ACCEL / g, 900 + TIME_S, GYRO]
    columns = (each[repeated_rows] for each in (900 + TIME_S, *readings))
    return table(header, "2026-03-02T09:15:00.000+01:00", LATITUDE, IDENTIFIER, *columns)


def movella(header: str, *columns) -> str:
    above = f"sep=,\nDeviceTag:,{IDENTIFIER},,\nOutputRate:,50Hz,,\n© Xsens,,,\n\n"
    clock = ((2**32 - 3_000_000 + (TIME_S * 1e6).round().astype(int)) % 2**32).astype(str)
    counter = np.arange(len(TIME_S)).astype(str)
    header = f"PacketCounter|SampleTimeFine|{header}"
    return table(header, counter, clock, *columns, delimiter=", ", above=above, end=", ")


def metamotion(clock: str, address: str = IDENTIFIER) -> dict:
    columns = (((EPOCH_S + TIME_S) * 1000).round().astype(int).astype(str),)
    columns += (clock_text("{m:%Y-%m-%dT%H.%M.%S}.{ms:03}"), TIME_S)
    name = f"turns_MetaWear_2026-03-02T09.15.00.000_{address.upper()}_{{}}_50.000Hz_1.4.4.csv"
    header = f"{clock} (ms)|time (01:00)|elapsed (s)|{{}}-axis "
    return {
        name.format("Accelerometer"): table(header + "(g)", *columns, ACCEL / g),
        name.format("Gyroscope"): table(header + "(deg/s)", *columns, GYRO_DEG),
    }


def shimmer(delimiter: str, clock: str, unit: str, stamps) -> str:
    names = (clock, "Accel_LN_{X}_CAL", "Accel_WR_{X}_CAL", "Gyro_{X}_CAL")
    header = "|".join(f"Shimmer_{IDENTIFIER}_{name}" for name in names)
    text = table(header, stamps, ACCEL, ACCEL * 0.9, GYRO_DEG, delimiter=delimiter, end=delimiter)
    first, rest = text.split("\n", 1)
    units = delimiter.join([unit, *["m/(s^2)"] * 6, *["deg/s"] * 3, ""])
    return f'"sep={delimiter}"\n{first}\n{units}\n{rest}'


def witmotion(header: str, *devices: str) -> str:
    """Interleave the rows of `devices`. The nth device turns at 1/n of the speed."""
    times = clock_text("{m.year}-{m.month}-{m.day} {m.hour}:{m.minute}:{m.second}.{ms}")
    texts = [
        table(header, times, name, ACCEL / g, GYRO_DEG / n, *["null"] * 3, delimiter="\t").split(
            "\n"
        )
        for n, name in enumerate(devices, start=1)
    ]
    lines = [line for group in zip(*texts, strict=True) for line in group]
    return "\n".join(lines[len(devices) - 1 :])


def assert_matches_recording(sensor, gyro_tolerance: float = 2e-3) -> None:
    """Assert that `sensor` holds the simulated recording.

    Its time may have any origin, and its first sample may be missing.
    """
    time_s = sensor.time_s - sensor.time_s[-1] + TIME_S[-1]
    assert time_s[0] == pytest.approx(0, abs=0.021)
    nearest = np.rint(time_s * 50).astype(int)
    assert set(nearest) >= set(range(1, len(TIME_S)))
    assert_allclose(time_s, TIME_S[nearest], atol=1e-4)
    later = nearest > 0
    assert_allclose(sensor.gyro_rads[later], GYRO[nearest[later]], atol=gyro_tolerance)
    assert_allclose(sensor.accel_ms2[later], ACCEL[nearest[later]], atol=0.01)
