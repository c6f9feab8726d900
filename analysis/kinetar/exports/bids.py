"""Export of one sensor's samples as the three files of Motion-BIDS."""

import io
import json
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from kinetar.arrays import Floats32
from kinetar.caveats import Caveat
from kinetar.recording import Placement, Sensor
from kinetar.signals.quality import without_mismatched

_AXES = "xyz"


class _Quantity(NamedTuple):
    """Three channels, for x, y and z. `kind`, `point` and `unit` are those of `channels.tsv`."""

    name: str
    kind: str
    point: str
    unit: str
    values: Floats32


def motion_files(
    sensor: Sensor, placement: Placement, task: str, zero_s: float
) -> dict[str, bytes]:
    """Encode a sensor's samples as Motion-BIDS.

    Args:
        sensor: The samples.
        placement: Where the sensor was worn.
        task: The name of the task.
        zero_s: The timestamp that is written as 0. Times are relative, because the sensor's own
            timestamps may reveal the date.

    Returns:
        The content of `motion.tsv`, `motion.json` and `channels.tsv`, keyed by these endings of
        their file names.
    """
    system, quantities = (
        _inertial(sensor, placement) if sensor.landmarks is None else _hand(sensor.landmarks)
    )
    channels = [("latency", "n/a", "LATENCY", "n/a", "s")] + [
        (f"{each.name}_{axis}", axis, each.kind, each.point, each.unit)
        for each in quantities
        for axis in _AXES
    ]
    time_s = without_mismatched(sensor).time_s
    order = np.argsort(time_s, kind="stable")
    time_s = time_s[order] - zero_s
    samples = io.BytesIO()
    table = np.column_stack([time_s, *(each.values[order] for each in quantities)])
    np.savetxt(samples, table, ["%.6f", *["%.9g"] * (len(channels) - 1)], "\t")
    steps_s, duration_s = np.diff(np.unique(time_s)), float(np.ptp(time_s))
    sidecar = {
        "TaskName": task,
        "TrackingSystemName": system,
        "SamplingFrequency": round(float(1 / np.median(steps_s)), 3) if steps_s.size else 1,
        "SamplingFrequencyEffective": round((len(time_s) - 1) / (duration_s or 1), 3),
        "RecordingDuration": round(duration_s, 6),
        "MissingValues": "n/a",
        "MotionChannelCount": len(channels),
        "TrackedPointsCount": len({each.point for each in quantities}),
        "LATENCYChannelCount": 1,
        **{
            f"{kind}ChannelCount": len(_AXES) * sum(each.kind == kind for each in quantities)
            for kind in ("ACCEL", "GYRO", "MAGN", "POS")
        },
    }
    return {
        "motion.tsv": samples.getvalue().replace(b"nan", b"n/a"),
        "motion.json": json.dumps(sidecar, indent=2).encode(),
        "channels.tsv": tsv([("name", "component", "type", "tracked_point", "units"), *channels]),
    }


def _inertial(sensor: Sensor, placement: Placement) -> tuple[str, list[_Quantity]]:
    gravity = "without" if Caveat.NO_GRAVITY in sensor.caveats else "with"
    sensor = without_mismatched(sensor)
    triples = {
        ("ACCEL", "m/s^2"): sensor.accel_ms2,
        ("GYRO", "rad/s"): sensor.gyro_rads,
        ("MAGN", "uT"): sensor.mag_ut,
    }
    return f"Inertial sensor on the {placement}; acceleration {gravity} gravity", [
        _Quantity(kind.lower(), kind, placement, unit, values)
        for (kind, unit), values in triples.items()
        if values is not None
    ]


def _hand(landmarks: Floats32) -> tuple[str, list[_Quantity]]:
    system = "Hand landmarks from a camera, in MediaPipe's order; x right, y down, z away"
    names = (f"landmark{number}" for number in range(landmarks.shape[1]))
    return system, [
        _Quantity(name, "POS", name, "arbitrary", landmarks[:, number])
        for number, name in enumerate(names)
    ]


def tsv(rows: Iterable[Iterable[object]]) -> bytes:
    """Return `rows` as a BIDS table: separated by tabs, with `n/a` for an empty value."""
    return "".join("\t".join(_cells(row)) + "\n" for row in rows).encode()


def _cells(row: Iterable[object]) -> Iterator[str]:
    for value in row:
        yield "n/a" if value in (None, "") else " ".join(str(value).replace('"', "'").split())
