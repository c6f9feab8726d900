"""What is wrong with a sensor's samples, in words."""

import numpy as np
from scipy.constants import g

from kinetar.arrays import Floats, Floats32, Mask
from kinetar.errors import InputError
from kinetar.recording import Sensor
from kinetar.results import Notice
from kinetar.signals import clock
from kinetar.signals.grid import Signals

LOW_RATE_HZ = 45.0

# Beyond the range of any wearable sensor.
_IMPOSSIBLE_RATE_RADS = np.radians(4500)
_IMPOSSIBLE_ACCEL_MS2 = 250 * g
_IMPOSSIBLE_FIELD_UT = 1e5
# Under the narrowest range that such sensors offer: 125 deg/s and 2 g.
_LOWEST_GYRO_LIMIT_RADS = np.radians(120)
_LOWEST_ACCEL_LIMIT_MS2 = 1.9 * g


def usable(sensor: Sensor) -> tuple[Sensor, list[Notice]]:
    """The sensor without stray times and impossible readings, and what was left out."""
    notices = []
    kept = ~clock.strays(sensor.time_s)
    if not kept.all():
        message = f"Samples stamped far from all others were left out ({(~kept).sum()})."
        notices.append(Notice("stray-times", message))
    gyro = _within(sensor.gyro_rads, _IMPOSSIBLE_RATE_RADS)
    accel = _within(sensor.accel_ms2, _IMPOSSIBLE_ACCEL_MS2)
    lost_rates = _missing_count(gyro) - _missing_count(sensor.gyro_rads)
    if lost_rates > len(sensor) / 100:
        raise InputError(
            "The gyroscope's values are too large for rad/s: if they are in deg/s, convert them."
        )
    if lost := lost_rates + _missing_count(accel) - _missing_count(sensor.accel_ms2):
        notices.append(Notice("impossible-values", f"Impossible readings were left out ({lost})."))
    if gyro is not None and accel is not None and not _holds_gravity(accel, gyro):
        accel = None
        message = (
            "The acceleration was not used: it is not in m/s², or gravity was removed from it."
        )
        notices.append(Notice("no-gravity", message))
    accel, gyro, mag = (
        None if readings is None else readings[kept]
        for readings in (accel, gyro, _within(sensor.mag_ut, _IMPOSSIBLE_FIELD_UT))
    )
    return Sensor(sensor.time_s[kept], accel_ms2=accel, gyro_rads=gyro, mag_ut=mag), notices


def faults(sensor: Sensor, signals: Signals) -> list[Notice]:
    """Clipping, gaps and a low rate."""
    notices = []
    if sensor.gyro_rads is not None and (clipped := gyro_clipped(sensor)).any():
        limit_deg_s = np.degrees(np.nanmax(np.abs(sensor.gyro_rads)))
        message = (
            f"The gyroscope was at its limit of {limit_deg_s:.0f}°/s in {_percent(clipped)} of the "
            "samples, so speed and amplitude read too low."
        )
        notices.append(Notice("gyro-clipped", message))
    if sensor.accel_ms2 is not None:
        clipped = _clipped(sensor.accel_ms2, _LOWEST_ACCEL_LIMIT_MS2)
        if clipped.any():
            message = f"The accelerometer was at its limit in {_percent(clipped)} of the samples."
            notices.append(Notice("accel-clipped", message))
    if gaps := signals.gaps:
        lost_s = sum(gap.duration_s for gap in gaps)
        places = "one place" if len(gaps) == 1 else f"{len(gaps)} places"
        notices.append(
            Notice("gaps", f"Samples are missing in {places}, for {lost_s:.1f} s in all.")
        )
    if signals.sensor_rate_hz < LOW_RATE_HZ:
        message = (
            f"There are only {signals.sensor_rate_hz:.3g} samples a second, so quick movement may "
            "read too slow. Record at 50 Hz or more."
        )
        notices.append(Notice("low-rate", message))
    return notices


def gyro_clipped(sensor: Sensor) -> Mask:
    if sensor.gyro_rads is None:
        return np.zeros(len(sensor), dtype=bool)
    return _clipped(sensor.gyro_rads, _LOWEST_GYRO_LIMIT_RADS)


def _clipped(readings: Floats32, lowest_limit: float) -> Mask:
    """Samples piled up at an axis's extreme, far more densely than just below it.

    A smooth peak lingers near its top as well, hence the comparison.
    """
    clipped = np.zeros(len(readings), dtype=bool)
    changing = np.diff(readings, axis=0).any(axis=1)  # A held or repeated row proves nothing.
    directions = np.nan_to_num(np.hstack([readings, -readings])).T
    # All axes share one range, up to their calibration.
    lowest_limit = max(lowest_limit, 0.7 * directions.max())
    for values in directions:
        top = values.max()
        at_top = values >= 0.997 * top
        below = (values >= 0.97 * top).sum() - at_top.sum()
        flat = (at_top[1:] & at_top[:-1] & changing).sum()
        exact = (values == top).sum() == at_top.sum() >= 6
        if top > lowest_limit and (flat >= 3 or exact) and at_top.sum() > 1.5 * below:
            clipped |= at_top
    return clipped


def _holds_gravity(accel_ms2: Floats32, gyro_rads: Floats32) -> bool:
    """Judged where the sensor turns least; in brisk movement the magnitude says nothing."""
    present = ~np.isnan(accel_ms2[:, 0])
    if not present.any():
        return False
    rate: Floats = np.nan_to_num(np.linalg.norm(gyro_rads[present], axis=1), nan=np.inf)
    calm = rate <= np.sort(rate)[len(rate) // 4]
    return bool(0.5 * g < np.median(np.linalg.norm(accel_ms2[present][calm], axis=1)) < 4 * g)


def _within(readings: Floats32 | None, limit: float) -> Floats32 | None:
    if readings is None:
        return None
    return np.where((np.abs(readings) > limit).any(axis=1, keepdims=True), np.nan, readings)


def _missing_count(readings: Floats32 | None) -> int:
    return 0 if readings is None else int(np.isnan(readings[:, 0]).sum())


def _percent(mask: Mask) -> str:
    return f"{100 * mask.mean():.0f} %" if mask.mean() >= 0.01 else "under 1 %"
