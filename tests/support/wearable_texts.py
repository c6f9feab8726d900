"""The simulated recording in the text and JSON formats of research wearables.

All names and identifiers in the files are fictitious.
"""

import json

import numpy as np
from scipy.constants import g

from tests.support.writers import (
    ACCEL,
    EPOCH_S,
    FIELD,
    GRAVITY,
    GYRO,
    GYRO_DEG,
    IDENTIFIER,
    LINEAR,
    TIME_S,
    clock_text,
    rows,
    table,
    zipped,
)

_DATES = clock_text("{m:%Y-%m-%d %H:%M:%S}.{ms:03}")
COUNTER = (65500 + np.arange(len(TIME_S))) % 2**16
BIDS_STEM = "sub-01_task-turns_tracksys-imu"


def body(*columns, **style) -> str:
    """Return the rows of a table without its header."""
    return table("", *columns, **style).partition("\n")[2]


def whole(values) -> np.ndarray:
    """Return `values` as the text of whole numbers."""
    return np.round(values).astype(np.int64).astype(str)


def actigraph(text: str, epoch: str = "00:00:00") -> str:
    return (
        "------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.3 Firmware v1.7.2 "
        f"date format dd.MM.yyyy at 50 Hz  Filter Normal -----------\nSerial Number: {IDENTIFIER}\n"
        f"Start Time 23:59:55\nStart Date 02.03.2026\nEpoch Period (hh:mm:ss) {epoch}\n"
        f"Current Battery Voltage: 4,18     Mode = 12\n{'-' * 50}\n{text}"
    )


def geneactiv(*extra) -> str:
    above = ["Device Type,GENEActiv   ", f"Subject Code,{IDENTIFIER}\0\0", "Subject Notes,1 2 3"]
    above += ["Start Time,2026-03-02 23:59:55:000", "Measurement Frequency,50.0 Hz"]
    dates = clock_text("{m:%Y-%m-%d %H:%M:%S}:{ms:03}")
    samples = body(dates, ACCEL / g, "120", "0", "25.1", *extra)
    return "\n".join(above + [""] * (100 - len(above))) + "\n" + samples


def xsens(header: str, *columns, rate: str = "// Update Rate: 50.0Hz\n", delimiter="\t") -> str:
    above = f"// General information:\n//  DeviceId: {IDENTIFIER}\n{rate}"
    above += "//  Option Flags: Smoother Disabled, AHS Disabled, ICC Disabled\n"
    return table(header, *columns, above=above, delimiter=delimiter)


def bids(*columns, channels: str, sidecar: str = '{"SamplingFrequency": 50}', folder="") -> dict:
    """Return a recording's files. `channels` has each triple's type, point and unit."""
    lines = ["name\tcomponent\ttype\ttracked_point\tunits"]
    for kind, point, unit in map(str.split, channels.split("|")):
        axes = ["n/a"] if kind == "LATENCY" else "xyz"
        lines += [f"{point}_{kind}_{axis}\t{axis}\t{kind}\t{point}\t{unit}" for axis in axes]
    return {
        f"{folder}{BIDS_STEM}_motion.tsv": body(*columns, delimiter="\t"),
        f"{folder}{BIDS_STEM}_channels.tsv": "\n".join(lines),
        f"{'task-turns' if folder else BIDS_STEM}_motion.json": sidecar,
    }


def _xyz(values) -> dict:
    return dict(zip("xyz", values.round(7).tolist(), strict=True))


_DEVICE_MOTION = [
    {
        "attitude": {"x": 0, "y": 0, "z": 0, "w": 1},
        "timestamp": 900 + time_s,
        "rotationRate": _xyz(gyro),
        "userAcceleration": _xyz(-linear / g),
        "gravity": _xyz(-gravity / g),
        "magneticField": {"x": 0, "y": 0, "z": 0, "accuracy": -1},
    }
    for time_s, gyro, linear, gravity in zip(TIME_S, GYRO, LINEAR, GRAVITY, strict=True)
]
_MPOWER_2 = [{"stepPath": "tremor", "uptime": 900}] + [
    {"uptime": 900 + time_s, "timestamp": time_s, "sensorType": name, **_xyz(values[row])}
    for row, time_s in enumerate(TIME_S)
    for name, values in (("accelerometer", -ACCEL / g), ("gyro", GYRO), ("attitude", GYRO / 9))
]
_ACCELEROMETER = [
    {"timestamp": 900 + time_s, **_xyz(-accel / g)}
    for time_s, accel in zip(TIME_S, ACCEL, strict=True)
]
_QUOTED_COMMAS = "".join(
    ",".join(f'"{value:.3f}"'.replace(".", ",") for value in row) + "\n" for row in ACCEL / g
)
_XSENS = "Acc_{X}|Gyr_{X}"
_TICKS = whole((2**32 - 30_000 + TIME_S * 1e4) % 2**32)
_NANOSECONDS = whole(2e13 + TIME_S * 1e9)
_IN_G_AND_DEGREES = ("degrees-assumed", "g-assumed")

WITH_GYROSCOPE = {
    "axivity-csv dates": ({"a.csv": body(_DATES, ACCEL / g, GYRO_DEG)}, _IN_G_AND_DEGREES),
    "axivity-csv Unix times": (
        {"a.csv": body(EPOCH_S + TIME_S, ACCEL / g, GYRO_DEG)},
        _IN_G_AND_DEGREES,
    ),
    "actigraph-csv IMU": (
        {
            "a.csv": actigraph(
                table(
                    "Timestamp|Accelerometer {X}|Temperature|Gyroscope {X}|Magnetometer {X}",
                    *(_DATES, ACCEL / g, "30.5", GYRO_DEG, FIELD),
                )
            )
        },
        (),
    ),
    "apdm": (
        {
            "a.csv": f"Format=7,{IDENTIFIER},,,Wrist,,\nTime,Accelerometer,,,Gyroscope,,\n"
            + table("|{X}|{X}", whole((EPOCH_S + TIME_S) * 1e6), ACCEL, GYRO)
        },
        (),
    ),
    "xsens counter": ({"a.txt": xsens(f"Counter|{_XSENS}", whole(COUNTER), ACCEL, GYRO)}, ()),
    "xsens ticks": (
        {
            "a.txt": xsens(
                f"PacketCounter|SampleTimeFine|{_XSENS}", "1", _TICKS, ACCEL, GYRO, rate=""
            )
        },
        (),
    ),
    **{
        f"xsens with {name}": (
            {
                "a.txt": xsens(
                    f"PacketCounter|SampleTimeFine|Year|{_XSENS}",
                    *(whole(COUNTER), unused, unused, ACCEL, GYRO),
                    delimiter=delimiter,
                )
            },
            (),
        )
        for name, delimiter, unused in (("spaces", " ", ""), ("NaN", ";", "NaN"))
    },
    "xsens increments": (
        {"a.txt": xsens("PacketCounter|VelInc_{X}|Gyr_{X}", whole(COUNTER), ACCEL * 0.02, GYRO)},
        (),
    ),
    "researchkit items": ({"a.json": json.dumps({"items": _DEVICE_MOTION}, indent=1)}, ()),
    "researchkit mPower 1": ({"a.json": json.dumps(_DEVICE_MOTION)}, ()),
    "researchkit mPower 2": ({"motion.json": json.dumps(_MPOWER_2)}, ()),
    "motion-bids rate": (
        bids(ACCEL / g, GYRO_DEG, channels="ACCEL wrist g|GYRO wrist deg/s"),
        (),
    ),
    "motion-bids inherited rate": (
        bids(GYRO, ACCEL, channels="ANGVEL arm rad/s|ACC arm m/s^2", folder="sub-01/motion/"),
        (),
    ),
    "motion-bids latency": (
        bids(
            *(ACCEL, GYRO, GYRO, TIME_S * 1000),
            channels="ACCEL arm m/s^2|GYRO arm rad/s|POS arm m|LATENCY n/a ms",
            sidecar='{"SamplingFrequency": 60}',
        ),
        (),
    ),
}
"""The files of each export and its caveats. The first word of each key names the format."""

ACCELEROMETER_ONLY = {
    "axivity-csv": ({"a.csv": body(_DATES, ACCEL / g)}, ("g-assumed",)),
    "axivity-csv with light, temperature and battery": (
        {"a.csv": body(_DATES, ACCEL / g, "130", "24.5", "4.1")},
        ("g-assumed",),
    ),
    "geneactiv-csv": ({"a.csv": geneactiv()}, ()),
    "actigraph-csv": ({"a.csv": actigraph(table("Accelerometer {X}", ACCEL / g))}, ()),
    "actigraph-csv without headings": ({"a.csv": actigraph(body(ACCEL / g))}, ()),
    "actigraph-csv with decimal commas": ({"a.csv": actigraph(_QUOTED_COMMAS)}, ()),
    "actigraph-csv with numbered axes": (
        {"a.csv": actigraph(table("Axis1|Axis2|Axis3", ACCEL[:, [1, 0, 2]] / g))},
        (),
    ),
    **{
        f"actigraph-csv with {name}": (
            {"a.csv": actigraph(body(clock_text(pattern), ACCEL / g))},
            (),
        )
        for name, pattern in {
            "timestamps": "{m:%d.%m.%Y %H:%M:%S}.{ms:03}",
            "names of months": "{m:%d-%b-%y %H:%M:%S}.{ms:03}",
            "rounded timestamps": "{m:%m/%d/%Y %H:%M}",
        }.items()
    },
    "cloudupdrs": ({"a.csv": body(_NANOSECONDS, ACCEL, "3")}, ("units-assumed",)),
    "cloudupdrs gait": (
        {"a.csv": body(_NANOSECONDS, ACCEL, "276", "-176", "86", end=",")},
        ("units-assumed",),
    ),
    "researchkit accelerometer": (
        {"a.json": json.dumps(_ACCELEROMETER)},
        ("g-assumed", "signs-assumed"),
    ),
}
"""Exports without a gyroscope, in the form of `WITH_GYROSCOPE`."""

PADS = "".join(
    ",".join(f"{value:.10f}" for value in row) + "\n" for row in rows(TIME_S / 2, -LINEAR / g, GYRO)
)
"""The recording at twice its speed, because the PADS dataset is sampled at 100 Hz."""

E4_COUNTS = np.round(ACCEL / g * 64)
E4_FILES = {
    "ACC.csv": f"{EPOCH_S}.000000, {EPOCH_S}.000000, {EPOCH_S}.000000\n"
    + "32.000000, 32.000000, 32.000000\n"
    + body(whole(E4_COUNTS)),
    "EDA.csv": f"{EPOCH_S}.000000\n4.000000\n0.1\n0.2\n",
    "IBI.csv": f"{EPOCH_S}.000000, IBI\n1.5,0.8\n",
    "info.txt": "The first row is the start, the second the rate, and the others are samples.\n",
    "tags.csv": "",
}
E4_ZIP = zipped(E4_FILES)
