"""The first stage of every scored task: clean, resample and orient its sensors on one clock."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.caveats import Caveat
from kinetar.errors import InputError, require
from kinetar.orientation.motion import FieldReadings, Motion, track
from kinetar.recording import Placement, Recording, Sensor, Support, part_of
from kinetar.results import Notice
from kinetar.signals.clock import outlier_times
from kinetar.signals.clock_jumps import overlaps
from kinetar.signals.faults import diagnose
from kinetar.signals.quality import clean, gyro_clipped, quality_notices
from kinetar.signals.resampling import Signals, on_grid_of, resample, resample_acceleration
from kinetar.tasks.description import MAX_TASK_DURATION_S, Task

_MAX_LINEAR_MISSING_SHARE, _MAX_LINEAR_MEAN_MS2 = 0.02, 0.3


@dataclass(frozen=True, kw_only=True, eq=False)
class Prepared:
    """A recording that is ready for analysis. Time 0 is the lead sensor's first sample."""

    placement: Placement
    """The placement of the lead sensor, which the task is measured from."""
    duration_s: float
    lead: Motion
    has_gyro: bool
    """Without a gyroscope, `lead` has only acceleration. Its rate and orientation are constant."""
    linear_ms2: Floats | None = None
    """On the grid of `lead`, an acceleration without gravity that came with the gyroscope.

    It cannot orient the sensor, so `lead` lacks it, but it still shows the size of a tremor.
    """
    phone_in_palm: bool
    """Whether the lead sensor is a phone whose z axis points out of the palm."""
    clipped_s: Floats
    """The times at which the lead gyroscope was saturated."""
    others: dict[Placement, Motion]
    """The task's optional sensors that could be used."""
    warnings: list[Notice]
    height_m: float | None = None
    support: Support | None = None

    @property
    def motions(self) -> dict[Placement, Motion]:
        """The motion of every sensor that could be used, the lead sensor's first."""
        return {self.placement: self.lead, **self.others}


@dataclass(frozen=True, kw_only=True)
class Unusable:
    """A recording whose lead sensor cannot be trusted or put on a time grid. It gets no score."""

    cause: Notice
    duration_s: float
    warnings: list[Notice]


def validate(recording: Recording, task: Task) -> None:
    """Quickly raise what `prepare` would for `recording` and `task`, before it is sent or stored.

    Raises:
        InputError: The lead sensor is absent, has a wrong unit, or spans too long.
    """
    lead = recording.sensors[task.lead_placement(recording.sensors)]
    if lead.landmarks is None:
        checked_duration_s(clean(lead, find_faults=False)[0])
    else:
        checked_duration_s(part_of(lead, ~outlier_times(lead.time_s)))


def prepare(recording: Recording, task: Task) -> Prepared | Unusable:
    """Clean, resample and orient the sensors of `recording` that `task` uses.

    Raises:
        InputError: The lead sensor is absent, has a wrong unit, or spans too long.
        TypeError: `recording` is not a `Recording`.
    """
    require(recording, Recording, "kinetar.Recording({placement: kinetar.read(path)})")
    placement = task.lead_placement(recording.sensors)
    sensor, warnings = clean(recording.sensors[placement])
    origin_s, duration_s = float(sensor.time_s.min()), checked_duration_s(sensor)
    lead = _fatal_fault(warnings) or _track(sensor, origin_s, warnings)

    others = {}
    for other, raw in recording.sensors.items():
        notices: list[Notice] = []
        if other != placement and other in task.optional_placements:
            try:
                others[other] = _track_optional(other, raw, origin_s, duration_s, notices)
            except InputError as error:
                notices.append(Notice("sensor-unused", f"It was not used. {error}"))
        elif other != placement and {other, placement} == {Placement.FOREARM, Placement.HAND}:
            # Only a rival of the lead sensor is named. Sensors elsewhere on the body are routine.
            notices.append(
                Notice("sensor-unused", f"It was not used: the {placement}'s is enough.")
            )
        warnings += [Notice(n.code, f"The {other} sensor: {n.message}") for n in notices]
    if isinstance(lead, Notice):
        return Unusable(cause=lead, duration_s=duration_s, warnings=warnings)
    return Prepared(
        placement=placement,
        duration_s=duration_s,
        lead=lead,
        has_gyro=sensor.gyro_rads is not None,
        linear_ms2=_linear_acceleration(recording.sensors[placement], lead.signals, origin_s),
        phone_in_palm=recording.phone_in_palm and placement is Placement.HAND,
        clipped_s=sensor.time_s[gyro_clipped(sensor)] - origin_s,
        others=others,
        warnings=warnings,
        height_m=recording.height_m,
        support=recording.support,
    )


def checked_duration_s(sensor: Sensor) -> float:
    """Return the time that the samples of `sensor` span, or raise if that is too long."""
    duration_s = float(np.ptp(sensor.time_s))
    if duration_s > MAX_TASK_DURATION_S:
        raise InputError(
            f"The samples span {duration_s:.0f} s, and a task may take {MAX_TASK_DURATION_S} s: "
            "cut the recording to the task or, if it was not that long, give time in seconds."
        )
    return duration_s


def _linear_acceleration(raw: Sensor, signals: Signals, origin_s: float) -> Floats | None:
    """Return the gravity-free acceleration that `clean` left out, if it is whole and sound."""
    if raw.accel_ms2 is None or signals.accel_ms2 is not None:
        return None
    if Caveat.NO_GRAVITY not in raw.caveats or Caveat.MISMATCHED_FILES in raw.caveats:
        return None
    faults = diagnose(raw)
    lacking = np.isnan(raw.accel_ms2[:, 0]).mean()
    if faults.dead_accel or faults.stalls.accel or lacking > _MAX_LINEAR_MISSING_SHARE:
        return None
    # Gravity that was given in g leaves a steady part of about 1.
    if np.linalg.norm(np.nanmean(raw.accel_ms2, axis=0)) > _MAX_LINEAR_MEAN_MS2:
        return None
    return on_grid_of(signals, raw.time_s - origin_s, raw.accel_ms2)


def _fatal_fault(notices: list[Notice]) -> Notice | None:
    """Return the one of a sensor's `notices` that leaves no reading to trust, if there is one."""
    by_code = {notice.code: notice for notice in notices}
    if "gyro-dead" in by_code and "accel-dead" in by_code:
        return by_code["gyro-dead"]
    return by_code.get("gyro-unit")


def _track(sensor: Sensor, origin_s: float, notices: list[Notice]) -> Motion | Notice:
    """Return the sensor's motion, or why it has none. Its faults are added to `notices`."""
    has_gyro = sensor.gyro_rads is not None
    if found := overlaps(sensor):
        message = f"The clock jumped back by {found[0].jump_s:.1f} s in mid-task: record again."
        return Notice("clock-jump", message)
    inertial = replace(sensor, mag_ut=None)  # A magnetometer may be too sparse for the grid.
    try:
        signals = (resample if has_gyro else resample_acceleration)(inertial, origin_s)
    except InputError as error:
        return Notice("too-short", str(error))
    for notice in quality_notices(sensor, signals):
        # A stall leaves a gap, and one warning tells of both.
        stall = next((each for each in notices if each.code == notice.code == "gaps"), None)
        if stall:
            notices[notices.index(stall)] = Notice("gaps", f"{notice.message} {stall.message}")
        else:
            notices.append(notice)
    if not has_gyro:
        return Motion(signals, Rotation.identity(len(signals)))
    return replace(track(signals), field=_field_readings(sensor, origin_s))


def _field_readings(sensor: Sensor, origin_s: float) -> FieldReadings | None:
    if sensor.mag_ut is None:
        return None
    is_read = np.isfinite(sensor.mag_ut[:, 0])
    return FieldReadings(sensor.time_s[is_read] - origin_s, sensor.mag_ut[is_read].astype(float))


def _track_optional(
    placement: Placement, raw: Sensor, origin_s: float, duration_s: float, notices: list[Notice]
) -> Motion:
    """Return an optional sensor's motion on the lead sensor's clock, or raise why it has none."""
    sensor, left_out = clean(raw)
    dead_gyro = next((each for each in left_out if each.code == "gyro-dead"), None)
    if fault := _fatal_fault(left_out) or dead_gyro:
        raise InputError(fault.message)
    notices += left_out
    start_s, own_duration_s = float(sensor.time_s.min()), checked_duration_s(sensor)
    overlap_s = min(origin_s + duration_s, start_s + own_duration_s) - max(origin_s, start_s)
    if overlap_s < min(duration_s, own_duration_s) / 2:
        message = "It has a clock of its own, so it is taken to have started with the other."
        notices.append(Notice("unaligned-clocks", message))
        origin_s = start_s
    if sensor.gyro_rads is None:
        raise InputError("It has no gyroscope readings.")
    if sensor.accel_ms2 is None and placement is Placement.UPPERARM:
        raise InputError("Its slope is unknown without an accelerometer.")
    motion = _track(sensor, origin_s, notices)
    if isinstance(motion, Notice):
        raise InputError(motion.message)
    return motion
