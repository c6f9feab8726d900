"""The first stage of every analysis: a recording's sensors, cleaned and tracked on one clock."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.errors import InputError, require
from kinetar.orientation.motion import Motion, track
from kinetar.recording import Placement, Recording, Sensor
from kinetar.results import Notice
from kinetar.signals.clock import setback_s
from kinetar.signals.grid import resample, resample_acceleration
from kinetar.signals.quality import faults, gyro_clipped, usable
from kinetar.tasks import MAX_TASK_DURATION_S, Task


class _SetbackError(InputError):
    pass


@dataclass(frozen=True, kw_only=True, eq=False)
class Prepared:
    """Time 0 is the lead sensor's first sample."""

    placement: Placement
    duration_s: float
    lead: Motion | None
    """None where `unusable` says why."""
    unusable: Notice | None
    has_gyro: bool
    """Without one, `lead` has acceleration alone: no rate, and no orientation."""
    clipped_s: Floats
    """When the lead gyroscope was at its limit."""
    others: dict[Placement, Motion]
    warnings: list[Notice]


def check(recording: Recording, task: Task) -> None:
    """Raises what `prepare` would, quickly, before the samples are sent or stored."""
    _duration_s(usable(recording.sensors[task.lead_placement(recording.sensors)])[0])


def prepare(recording: Recording, task: Task) -> Prepared:
    require(recording, Recording, "kinetar.Recording({placement: kinetar.read(path)})")
    placement = task.lead_placement(recording.sensors)
    sensor, warnings = usable(recording.sensors[placement])
    origin_s, duration_s = float(sensor.time_s.min()), _duration_s(sensor)
    lead, unusable = None, None
    try:
        lead = _track(sensor, origin_s, warnings)
    except InputError as error:
        unusable = Notice(
            "clock-jump" if isinstance(error, _SetbackError) else "too-short", str(error)
        )

    others = {}
    for other, raw in recording.sensors.items():
        notices: list[Notice] = []
        if other in task.optional_placements:
            try:
                others[other] = _track_beside(other, raw, origin_s, duration_s, notices)
            except InputError as error:
                notices.append(Notice("sensor-unused", f"It was not used. {error}"))
        elif other != placement:
            notices.append(
                Notice("sensor-unused", f"It was not used: the {placement}'s is enough.")
            )
        warnings += [Notice(n.code, f"The {other} sensor: {n.message}") for n in notices]
    return Prepared(
        placement=placement,
        duration_s=duration_s,
        lead=lead,
        unusable=unusable,
        has_gyro=sensor.gyro_rads is not None,
        clipped_s=sensor.time_s[gyro_clipped(sensor)] - origin_s,
        others=others,
        warnings=warnings,
    )


def _duration_s(sensor: Sensor) -> float:
    duration_s = float(np.ptp(sensor.time_s))
    if duration_s > MAX_TASK_DURATION_S:
        raise InputError(
            f"The samples span {duration_s:.0f} s, and a task may take {MAX_TASK_DURATION_S} s: "
            "give time in seconds, or cut the recording to the task."
        )
    return duration_s


def _track(sensor: Sensor, origin_s: float, notices: list[Notice]) -> Motion:
    has_gyro = sensor.gyro_rads is not None
    readings = sensor.gyro_rads if has_gyro else sensor.accel_ms2
    if readings is not None and (back_s := setback_s(sensor.time_s, readings)):
        raise _SetbackError(f"The clock jumped back by {back_s:.1f} s in mid-task: record again.")
    heard = replace(sensor, mag_ut=None)  # No task needs the compass.
    signals = (resample if has_gyro else resample_acceleration)(heard, origin_s)
    notices += faults(sensor, signals)
    return track(signals) if has_gyro else Motion(signals, Rotation.identity(len(signals)))


def _track_beside(
    placement: Placement, raw: Sensor, origin_s: float, duration_s: float, notices: list[Notice]
) -> Motion:
    sensor, left_out = usable(raw)
    notices += left_out
    start_s, own_duration_s = float(sensor.time_s.min()), _duration_s(sensor)
    shared_s = min(origin_s + duration_s, start_s + own_duration_s) - max(origin_s, start_s)
    if shared_s < min(duration_s, own_duration_s) / 2:
        message = "It has a clock of its own, so it is taken to have started with the other."
        notices.append(Notice("unaligned-clocks", message))
        origin_s = start_s
    if sensor.gyro_rads is None:
        raise InputError("It has no gyroscope readings.")
    if sensor.accel_ms2 is None and placement is Placement.UPPERARM:
        raise InputError("Its slope is unknown without an accelerometer.")
    return _track(sensor, origin_s, notices)
