"""Removes unusable readings from a sensor, and words the warnings about its faults."""

import numpy as np
from scipy.constants import g
from scipy.ndimage import uniform_filter1d

from kinetar.arrays import Floats, Floats32, Mask
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.recording import Sensor
from kinetar.results import Notice
from kinetar.signals import clock
from kinetar.signals.clock_jumps import overlaps
from kinetar.signals.faults import blanked, diagnose
from kinetar.signals.gyro_unit import wrong_unit_notice
from kinetar.signals.resampling import Signals
from kinetar.signals.stalls import Stalls, find_stalls, lasting, merged

# A camera that is set to 15 frames a second often delivers slightly fewer.
MIN_FRAME_RATE_HZ = 13.0
LOW_RATE_HZ = 45.0
_AVERAGED_SAMPLES = 50
GYRO_UNIT_MESSAGE = (
    "The gyroscope's values are too large for rad/s: if they are in deg/s, give --gyro-unit deg/s."
)

# These values are beyond the range of any wearable sensor.
IMPOSSIBLE_RATE_RADS = np.radians(4500)
_IMPOSSIBLE_ACCEL_MS2 = 250 * g
_IMPOSSIBLE_FIELD_UT = 1e5
# Such a rate on all three axes at once comes from a broken electrical contact.
_STUCK_RADS = np.radians(1800)
# These limits lie just under the narrowest ranges that sensors offer, 125 deg/s and 2 g.
_MIN_GYRO_RANGE_RADS = np.radians(120)
_MIN_ACCEL_RANGE_MS2 = 1.9 * g


def clean(sensor: Sensor, *, find_faults: bool = True) -> tuple[Sensor, list[Notice]]:
    """Remove outlying times, impossible and stalled readings, and acceleration without gravity.

    A dead gyroscope or accelerometer is removed too, if the other one works.

    Args:
        sensor: The samples as they were received.
        find_faults: Whether to look for stalls and other faults, unless the caller has done so.

    Returns:
        The cleaned sensor, and warnings for its caveats, its faults and what was removed.

    Raises:
        InputError: So many rates are impossible that the gyroscope's unit must be wrong.
    """
    notices = caveat_notices(sensor)
    sensor = without_mismatched(sensor)
    kept = ~clock.outlier_times(sensor.time_s)
    if not kept.all():
        notices.append(outlier_times_notice(int((~kept).sum())))
    gyro = _without_impossible(sensor.gyro_rads, IMPOSSIBLE_RATE_RADS)
    accel = _without_impossible(sensor.accel_ms2, _IMPOSSIBLE_ACCEL_MS2)
    lost_rates = _missing_count(gyro) - _missing_count(sensor.gyro_rads)
    if lost_rates > len(sensor) / 100:
        raise InputError(GYRO_UNIT_MESSAGE)
    if gyro is not None:
        is_stuck = (np.abs(gyro) > _STUCK_RADS).all(axis=1)
        # A wrong unit gives such rates too, and they are the evidence for it.
        if not (is_stuck.mean() > 0.1 and wrong_unit_notice(sensor.time_s, accel, gyro)):
            gyro[is_stuck] = np.nan
        lost_rates = _missing_count(gyro) - _missing_count(sensor.gyro_rads)
    if lost := lost_rates + _missing_count(accel) - _missing_count(sensor.accel_ms2):
        notices.append(Notice("impossible-values", f"Impossible readings were left out ({lost})."))
    if find_faults:
        possible = Sensor(sensor.time_s, accel_ms2=accel, gyro_rads=gyro, caveats=sensor.caveats)
        faults = diagnose(possible)
        if faults.dead_accel and gyro is not None:
            accel = None
        elif faults.dead_gyro and accel is not None:
            gyro = None
        accel, gyro = _blank_stalls(sensor.time_s, accel, gyro, faults.stalls)
        notices += faults.notices
    if gyro is not None and Caveat.NO_GRAVITY in sensor.caveats:
        accel = None
    if gyro is not None and accel is not None and not _holds_gravity(accel, gyro):
        accel = None
        message = (
            "The acceleration was not used: it is not in m/s², or gravity was removed from it."
        )
        notices.append(Notice("no-gravity", message))
    accel, gyro, mag = (
        None if readings is None else readings[kept]
        for readings in (accel, gyro, _without_impossible(sensor.mag_ut, _IMPOSSIBLE_FIELD_UT))
    )
    return Sensor(sensor.time_s[kept], accel_ms2=accel, gyro_rads=gyro, mag_ut=mag), notices


def without_stalls(sensor: Sensor) -> Sensor:
    """Return `sensor` with its readings missing wherever it has stalled."""
    time_s, accel, gyro = sensor.time_s, sensor.accel_ms2, sensor.gyro_rads
    accel, gyro = _blank_stalls(time_s, accel, gyro, find_stalls(time_s, accel, gyro))
    return Sensor(
        time_s, accel_ms2=accel, gyro_rads=gyro, mag_ut=sensor.mag_ut, caveats=sensor.caveats
    )


def _blank_stalls(
    time_s: Floats, accel: Floats32 | None, gyro: Floats32 | None, stalls: Stalls
) -> tuple[Floats32 | None, Floats32 | None]:
    """Return the acceleration and the rate, with both missing wherever either has stalled."""
    usable = (
        blanked(time_s, accel, merged(stalls.accel + stalls.gyro)),
        blanked(time_s, gyro, merged(lasting(stalls.accel) + stalls.gyro)),
    )
    # A `Sensor` needs at least one reading.
    is_empty = all(each is None or np.isnan(each[:, 0]).all() for each in usable)
    return (accel, gyro) if is_empty else usable


def without_mismatched(sensor: Sensor) -> Sensor:
    """Keep only the gyroscope of `sensor` if its other readings come from another recording."""
    if Caveat.MISMATCHED_FILES not in sensor.caveats or sensor.gyro_rads is None:
        return sensor
    own = ~np.isnan(sensor.gyro_rads[:, 0])
    return Sensor(sensor.time_s[own], gyro_rads=sensor.gyro_rads[own])


def caveat_notices(sensor: Sensor) -> list[Notice]:
    """Return a warning for each caveat that reading gave `sensor`."""
    return [Notice(caveat.value, caveat.message) for caveat in sensor.caveats]


def clock_jump_notices(sensor: Sensor) -> list[Notice]:
    """Return a warning if the clock of `sensor` was put back over earlier samples."""
    if not (found := overlaps(sensor)):
        return []
    message = (
        f"The clock jumped back by {found[0].jump_s:.1f} s, so different readings have the same "
        "time: split the recording there, or give --rate."
    )
    return [Notice("clock-jump", message)]


def outlier_times_notice(count: int) -> Notice:
    """Return the warning that `count` samples with outlying time stamps were left out."""
    return Notice("stray-times", f"Samples stamped far from all others were left out ({count}).")


def gaps_notice(count: int, lost_s: float) -> Notice:
    """Return the warning for `count` gaps that last `lost_s` seconds in total."""
    places = "one place" if count == 1 else f"{count} places"
    return Notice("gaps", f"Samples are missing in {places}, for {lost_s:.1f} s in all.")


def low_rate_notice(rate_hz: float) -> Notice:
    """Return the warning that a sample rate of `rate_hz` is low."""
    return Notice(
        "low-rate",
        f"There are only {rate_hz:.3g} samples a second, so quick movement may read too slow. "
        "Record at 50 Hz or more.",
    )


def quality_notices(sensor: Sensor, signals: Signals) -> list[Notice]:
    """Return warnings for clipping in `sensor`, and for gaps and a low rate in its `signals`."""
    notices = []
    if sensor.gyro_rads is not None and (clipped := gyro_clipped(sensor)).any():
        limit_deg_s = np.degrees(np.nanmax(np.abs(sensor.gyro_rads)))
        message = (
            f"The gyroscope was at its limit of {limit_deg_s:.0f}°/s in {_percent(clipped)} of the "
            "samples, so speed and amplitude read too low."
        )
        notices.append(Notice("gyro-clipped", message))
    if sensor.accel_ms2 is not None:
        clipped = _clipped(sensor.accel_ms2, _MIN_ACCEL_RANGE_MS2)
        if clipped.any():
            message = f"The accelerometer was at its limit in {_percent(clipped)} of the samples."
            notices.append(Notice("accel-clipped", message))
    if gaps := signals.gaps:
        notices.append(gaps_notice(len(gaps), sum(gap.duration_s for gap in gaps)))
    if signals.sensor_rate_hz < LOW_RATE_HZ:
        notices.append(low_rate_notice(signals.sensor_rate_hz))
    return notices


def gyro_clipped(sensor: Sensor) -> Mask:
    """Mark the samples of `sensor` in which the gyroscope was saturated."""
    if sensor.gyro_rads is None:
        return np.zeros(len(sensor), dtype=bool)
    return _clipped(sensor.gyro_rads, _MIN_GYRO_RANGE_RADS)


def _clipped(readings: Floats32, min_range: float) -> Mask:
    """Mark the samples that pile up at an axis's extreme value.

    A smooth peak also has many samples near its top, so saturation is assumed only where far more
    samples lie at the extreme than just below it.
    """
    clipped = np.zeros(len(readings), dtype=bool)
    # A row that merely repeats the one before is no evidence of saturation.
    changing = np.diff(readings, axis=0).any(axis=1)
    directions = np.nan_to_num(np.hstack([readings, -readings])).T
    # All axes share one range, up to their calibration.
    min_range = max(min_range, 0.7 * directions.max())
    for values in directions:
        top = values.max()
        at_top = values >= 0.997 * top
        below = (values >= 0.97 * top).sum() - at_top.sum()
        flat = (at_top[1:] & at_top[:-1] & changing).sum()
        exact = (values == top).sum() == at_top.sum() >= 6
        if top > min_range and (flat >= 3 or exact) and at_top.sum() > 1.5 * below:
            clipped |= at_top
    return clipped


def _holds_gravity(accel_ms2: Floats32, gyro_rads: Floats32) -> bool:
    """Return whether the acceleration includes gravity and is in m/s².

    The magnitude is judged where the sensor turns least, because brisk movement swamps gravity.
    """
    present = ~np.isnan(accel_ms2[:, 0])
    if not present.any():
        return False
    rate: Floats = np.nan_to_num(np.linalg.norm(gyro_rads[present], axis=1), nan=np.inf)
    calm = rate <= np.sort(rate)[len(rate) // 4]
    if 0.5 * g < np.median(np.linalg.norm(accel_ms2[present][calm], axis=1)) < 4 * g:
        return True
    # In tremor the acceleration peaks just when the rotation stops, so try a moving average too.
    size = np.linalg.norm(uniform_filter1d(accel_ms2[present], _AVERAGED_SAMPLES, axis=0), axis=1)
    return bool(0.7 * g < np.median(size) < 4 * g)


def _without_impossible(readings: Floats32 | None, limit: float) -> Floats32 | None:
    if readings is None:
        return None
    return np.where((np.abs(readings) > limit).any(axis=1, keepdims=True), np.nan, readings)


def _missing_count(readings: Floats32 | None) -> int:
    return 0 if readings is None else int(np.isnan(readings[:, 0]).sum())


def _percent(mask: Mask) -> str:
    return f"{100 * mask.mean():.0f} %" if mask.mean() >= 0.01 else "under 1 %"
