"""Finds magnetic north in a sensor's own world frame, if its magnetometer can be trusted.

The orientation comes from the gyroscope and the accelerometer alone. It rotates each reading into
the world frame, where a clean field is constant. Every limit is an angle or a ratio, so the
readings may have any scale.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kinetar.arrays import Floats, Indices, horizontal, runs
from kinetar.orientation.motion import Motion

# A polled reading's time is uncertain by tens of milliseconds, which matters in a quick turn.
_MAX_RATE_RADS = np.radians(90)
_MIN_READINGS = 6
# A sensor that keeps still reads a steady field however wrong that is.
_MIN_TURN_RAD = np.radians(8)
_MAX_NORM_SPREAD = 0.04
_MAX_DIP_SPREAD_RAD = np.radians(3)
_MAX_AZIMUTH_SPREAD_RAD = np.radians(7)
_MAX_OFFSET_SHARE = 0.12
"""The largest hard-iron offset, as a share of the horizontal field. It turns north by up to 7°."""
# Ridge regularisation leaves the offset at zero along an axis that the sensor only turns about.
_RIDGE_RAD = np.radians(4)


@dataclass(frozen=True, kw_only=True, eq=False)
class CleanField:
    """A magnetic field that has passed every check that a single sensor allows."""

    dip_rad: float
    """The field's angle below the horizontal."""
    restarts_s: Floats
    """The times at which the sensor's heading starts anew, after a gap."""
    north: NDArray[np.complex128]
    """North as x + iy, before the first restart and after each. It is 0 without a reading."""

    def north_at(self, time_s: float) -> complex:
        """Return north in the sensor's world frame at `time_s`, or 0 if it is unknown."""
        return complex(self.north[np.searchsorted(self.restarts_s, time_s, side="right")])


def restarts_s(motion: Motion) -> Floats:
    """Return the time at which each gap in `motion` ends. A gap loses the gyroscope's heading."""
    signals = motion.signals
    starts = [start for start, _ in runs(~signals.missing)[1:]]
    return np.asarray(signals.time_s[starts])


def clean_field(motion: Motion) -> CleanField | None:
    """Return the field that `motion` measured, or None unless it is shown to be clean.

    A clean field keeps its norm, dip and azimuth while the sensor turns, and no part of it turns
    with the sensor.
    """
    signals, readings = motion.signals, motion.field
    if readings is None or signals.accel_ms2 is None:
        return None
    is_unusable = signals.missing | (np.linalg.norm(signals.gyro_rads, axis=1) > _MAX_RATE_RADS)
    is_kept = np.interp(readings.time_s, signals.time_s, is_unusable, left=1, right=1) == 0
    is_kept &= readings.vectors.any(axis=1)
    if is_kept.sum() < _MIN_READINGS:
        return None
    time_s, restarts = readings.time_s[is_kept], restarts_s(motion)
    run = np.searchsorted(restarts, time_s, side="right")
    orientation = motion.at(time_s)
    field = orientation.apply(readings.vectors[is_kept])

    norm, level = np.linalg.norm(field, axis=1), horizontal(field)
    dip_rad = np.arctan2(-field[:, 2], np.abs(level))
    north = np.zeros(len(restarts) + 1, np.complex128)
    np.add.at(north, run, level)
    turn_rad, offset = _hard_iron(orientation.as_matrix(), field, run)
    is_clean = (
        turn_rad >= _MIN_TURN_RAD
        and norm.std() <= _MAX_NORM_SPREAD * norm.mean()
        and dip_rad.std() <= _MAX_DIP_SPREAD_RAD
        and np.angle(level * north[run].conj()).std() <= _MAX_AZIMUTH_SPREAD_RAD
        and offset < _MAX_OFFSET_SHARE * np.abs(level).mean()
    )
    if not is_clean:
        return None
    return CleanField(dip_rad=float(dip_rad.mean()), restarts_s=restarts, north=north)


def _hard_iron(matrices: Floats, field: Floats, run: Indices) -> tuple[float, float]:
    """Fit `field = earth + matrices @ offset`, with one earth field for each gapless run.

    Returns:
        How far the sensor turned, as the RMS angle from its mean orientation in rad, and the
        length of the offset in the field's unit.
    """
    terms = np.concatenate([matrices, field[..., None]], axis=2)
    for each in np.unique(run):
        terms[run == each] -= terms[run == each].mean(axis=0)
    rows = terms.reshape(-1, 4)
    moments = rows.T @ rows / len(terms)
    offset = np.linalg.solve(moments[:3, :3] + _RIDGE_RAD**2 * np.eye(3), moments[:3, 3])
    return float(np.sqrt(np.trace(moments[:3, :3]) / 2)), float(np.linalg.norm(offset))
