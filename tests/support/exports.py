"""One simulated recording, exported in every supported format and variant."""

import numpy as np
from scipy.constants import g
from scipy.spatial.transform import Rotation

from tests.support.writers import (
    ACCEL,
    EPOCH_S,
    FIELD,
    GRAVITY,
    GYRO,
    GYRO_DEG,
    IDENTIFIER,
    LINEAR,
    MOMENTS,
    TIME_S,
    apple_watch,
    as_json,
    clock_text,
    headings,
    metamotion,
    movella,
    phyphox,
    phyphox_sheets,
    physics_toolbox_events,
    rows,
    sensor_logger,
    sensorlog,
    shimmer,
    table,
    witmotion,
    workbook,
    zipped,
)


def _orientation() -> Rotation:
    steps = Rotation.from_rotvec((GYRO[1:] + GYRO[:-1]) / 2 * 0.02)
    orientations = [Rotation.from_euler("xyz", [0.3, 0.2, 1])]
    for step in steps:
        orientations.append(orientations[-1] * step)
    return Rotation.concatenate(orientations)


_ORIENTATION = _orientation()
_FREE_ACCEL = _ORIENTATION.apply(ACCEL) - [0, 0, g]
_BLANK_FIRST = np.vstack([np.zeros(6), np.hstack([ACCEL, GYRO_DEG])[1:]])
_IOS = {"Accelerometer": -LINEAR, "Gravity": -GRAVITY, "Gyroscope": GYRO}
_ANDROID = {"Accelerometer": LINEAR, "TotalAcceleration": ACCEL, "Gyroscope": GYRO}
_WIT_APP = "time|DeviceName|Acc{X}(g)|As{X}(°/s)|H{X}(uT)"
_XIO = "Gyroscope {X} (deg/s)|Accelerometer {X} (g)"
_MICROSECONDS = (5e7 + TIME_S * 1e6).round().astype(int).astype(str)
_PHYPHOX_BARE_AXES = phyphox_sheets("{X} (m/s^2)", "{X} (rad/s)")

TWO_SENSORS = {"two.txt": witmotion(_WIT_APP, f"WT({IDENTIFIER})", "WT(ffffffffffff)")}
WITHOUT_CLOCK = {
    "imu.csv": table(f"Packet number|{_XIO}", (TIME_S * 130).round(), GYRO_DEG, ACCEL / g)
}

EXPORTS = {
    "plain": {"a.csv": table("t|a{}|g{}|m{}|note", TIME_S, ACCEL, GYRO, FIELD, "-")},
    "sensor-logger Android": sensor_logger("android", **_ANDROID, Magnetometer=FIELD),
    "sensor-logger Android without metadata": sensor_logger(None, **_ANDROID),
    "sensor-logger iOS": sensor_logger("ios", **_IOS),
    "sensor-logger iOS standardised": sensor_logger(
        "ios", "true", Accelerometer=LINEAR, Gravity=GRAVITY, Gyroscope=GYRO
    ),
    "sensor-logger uncalibrated only": sensor_logger(
        None, AccelerometerUncalibrated=-ACCEL / g, GyroscopeUncalibrated=GYRO
    )
    | {"Gyroscope.csv": "time,seconds_elapsed,z,y,x\n"},
    "sensor-logger zip": {
        "a.zip": zipped(sensor_logger("ios", **_IOS) | {"Camera/1.jpg": b"\xff\xd8"}, "walk/")
    },
    "sensor-logger JSON": {"a.json": as_json(sensor_logger("ios", **_IOS))},
    "sensor-logger zipped JSON": {
        "a.zip": zipped({"a.json": as_json(sensor_logger("ios", **_IOS))})
    },
    "sensor-logger Apple Watch": apple_watch(-1 / g),
    "sensor-logger Apple Watch standardised": apple_watch(1),
    "sensor-logger Apple Watch JSON": {"a.json": as_json(apple_watch(-1 / g))},
    "sensor-logger Wear OS": sensor_logger(
        "android", WatchTotalAcceleration=ACCEL, WatchGyroscope=GYRO
    ),
    "phyphox comma": phyphox(phyphox_sheets()),
    "phyphox tab": phyphox(phyphox_sheets(), "\t"),
    "phyphox tab and decimal comma": phyphox(phyphox_sheets(), "\t", ","),
    "phyphox semicolon": phyphox(_PHYPHOX_BARE_AXES, ";"),
    "phyphox semicolon and decimal comma": phyphox(_PHYPHOX_BARE_AXES, ";", ","),
    "phyphox zip": {"a.zip": zipped(phyphox(_PHYPHOX_BARE_AXES))},
    "phyphox xls": {"a.xls": workbook(_PHYPHOX_BARE_AXES, legacy=True)},
    "phyphox xlsx": {"a.xlsx": workbook(phyphox_sheets())},
    "physics-toolbox Android": {"a.csv": physics_toolbox_events()},
    "physics-toolbox iOS": {
        "a.csv": table(
            "time|gF{}|a{}|w{}",
            clock_text("{m:%Y-%m-%d %H:%M:%S}.{ms:03}0"),
            -ACCEL / g,
            LINEAR,
            GYRO,
        )
    },
    "physics-toolbox typeset": {
        "a.csv": table(
            "time|gF{}|a{} (m/s^2)|w{} (rad/s)",
            clock_text("{m:%H:%M:%S}:{ms:03}"),
            ACCEL / g,
            LINEAR,
            GYRO,
            delimiter=";",
        )
        .replace(".", ",")
        .replace("-", "\N{MINUS SIGN}")
    },
    "sensorlog": {"a.csv": sensorlog()},
    "sensorlog watch": {"a.csv": sensorlog(watch=True)},
    "movella-dot readings": {"a.csv": movella("Acc_{X}|Gyr_{X}", _BLANK_FIRST)},
    "movella-dot increments": {
        "a.csv": movella(
            "dq_{X}|dq_W|dv[1]|dv[2]|dv[3]",
            Rotation.from_rotvec(GYRO * 0.02).as_quat(),
            ACCEL * 0.02,
        )
    },
    "movella-dot quaternion": {
        "a.csv": movella("Quat_{X}|Quat_W|FreeAcc_{X}", _ORIENTATION.as_quat(), _FREE_ACCEL)
    },
    "movella-dot Euler": {
        "a.csv": movella(
            "Euler_{X}|FreeAcc_{X}", _ORIENTATION.as_euler("xyz", degrees=True), _FREE_ACCEL
        )
    },
    "metamotion": metamotion("epoch"),
    "metamotion iOS": metamotion("epoc"),
    "shimmer": {
        "a.csv": shimmer(
            ";", "Timestamp_Unix_CAL", "ms", [f"{(EPOCH_S + t) * 1000:.12E}" for t in TIME_S]
        )
    },
    "shimmer dated": {
        "a.csv": shimmer(
            "\t",
            "Timestamp_FormattedUnix_CAL",
            "yyyy/mm/dd hh:mm:ss.000",
            clock_text("{m:%Y/%m/%d %H:%M:%S}.{ms:03}"),
        )
    },
    "witmotion app": {"a.txt": witmotion(_WIT_APP, f"WT({IDENTIFIER})")},
    "witmotion Chinese": {
        "a.txt": witmotion("时间|设备名称|加速度{X}(g)|角速度{X}(°/s)|磁场{X}(uT)", "WT").encode(
            "gbk"
        )
    },
    "witmotion PC": {
        "a.txt": table(
            "address|Time(s)|ChipTime|a{}(g)|w{}(deg/s)|Angle{X}(deg)|T(°)|h{}",
            "0x50",
            clock_text(" {m:%H:%M:%S}.{ms:03}"),
            "0-0-0 0:0:0.000",
            ACCEL / g,
            GYRO_DEG,
            GYRO,
            "21.5",
            FIELD,
            delimiter="\t",
            above="StartTime: 2026-03-02 23:59:55.000\n",
        ).encode("gbk")
    },
    "witmotion chip time": {
        "a.csv": table(
            "Time|Device name|Chip Time()|Acceleration {X}(g)|Angular velocity {X}(°/s)",
            clock_text("{m:%H:%M:%S}.000"),
            "COM3",
            clock_text("{m:%Y-%m-%d %H:%M:%S}:{ms}"),
            ACCEL / g,
            GYRO_DEG,
        )
    },
    "x-io seconds": {
        "a.csv": table(
            f"Time (s)|{_XIO}",
            *(
                np.repeat(each, 1 + (np.arange(len(TIME_S)) % 9 == 0), axis=0)
                for each in (TIME_S, GYRO_DEG, ACCEL / g)
            ),
        )
    },
    "x-io microseconds": {
        "Inertial.csv": table(f"Timestamp (us)|{_XIO}", _MICROSECONDS, GYRO_DEG, ACCEL / g),
        "Magnetometer.csv": table("Timestamp (us)|{X} Axis (a.u.)", _MICROSECONDS, FIELD / 50),
        "EarthAcceleration.csv": table(
            "Timestamp (us)|{X} Axis (g)", _MICROSECONDS, _FREE_ACCEL / g
        ),
    },
    "table with suffixes": {
        "a.csv": table("time_ms|acc_{}_mg|gyro_{}_dps", TIME_S * 1000, ACCEL / g * 1000, GYRO_DEG)
    },
    "table with brackets": {
        "a.tsv": table(
            "{X} accel [m/s²]|{X} gyro [°/s]|Timestamp [µs]",
            ACCEL,
            GYRO_DEG,
            _MICROSECONDS,
            delimiter="\t",
        )
    },
    "table with a row of units": {
        "a.csv": table("t|a{}|g{}", TIME_S, ACCEL / g, GYRO).replace(
            "\n", "\ns,g,g,g,rad/s,rad/s,rad/s\n", 1
        )
    },
    "table with spaces": {
        "a.dat": table("t(s)|a{}(g)|g{}(rad/s)", TIME_S, ACCEL / g, GYRO, delimiter="   ")
    },
    "table with dates": {
        "a.csv": table(
            "Date time|linearAcc{X} (m/s2)|gravity{X} (m/s2)|gyro{X} (rad/s)",
            clock_text("{m:%d/%m/%Y %I:%M:%S}.{ms:03} {m:%p}"),
            LINEAR,
            GRAVITY,
            GYRO,
        )
    },
    "table in a workbook": {
        "a.xlsx": workbook(
            {
                "Sheet1": [
                    ["Trial 3"],
                    [],
                    headings("Time|Acc {} (g)|Gyro {} (deg/s)"),
                    *rows(np.array(MOMENTS), ACCEL / g, GYRO_DEG),
                ]
            }
        )
    },
    "table in two files": {
        "acc.csv": table("time (s)|{} (g)", TIME_S, ACCEL / g),
        "gyro.csv": table("time (s)|{} (rad/s)", TIME_S, GYRO),
    },
}
"""The files of each export. The first word of each key is the name of the format."""
