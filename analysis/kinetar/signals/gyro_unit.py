"""Checks a gyroscope's unit against the accelerometer: degrees and radians differ 57-fold.

Slow rotation changes the direction of gravity in the sensor's axes by just what the gyroscope
reads. Quick movement is left out of that comparison, because the limb's own acceleration outweighs
gravity there. Even a resting or trembling hand sways enough for it.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.constants import g
from scipy.ndimage import uniform_filter1d

from kinetar.arrays import Floats, Floats32, runs, unit
from kinetar.results import Notice
from kinetar.signals import clock
from kinetar.signals.resampling import interpolate_linearly

_Spectra = NDArray[np.complex128]

_SLOW_HZ, _MOVEMENT_HZ = (0.25, 1.2), (0.25, 12.0)
_MIN_STRETCH_S = 3.0
_STRETCH_ROWS, _MAX_STRETCHES = 8192, 24
# This ratio lies midway, on a logarithmic scale, between agreement and a factor of 57.
_MAX_RATIO = 7.5
# A smaller tilt may be lost in the accelerometer's rounding, or be the gyroscope's noise.
_MIN_PREDICTED_RAD, _MIN_OBSERVED_RAD = np.radians(0.5), np.radians(0.05)
# A limb that turns this briskly sways too, so a smaller tilt that gravity lacks already counts.
_BRISK_RADS, _MIN_BRISK_PREDICTED_RAD = 2.0, np.radians(0.2)
_MAX_PEAK_RATIO = 5.0
_MIN_CORRELATION = 0.6
# A sensor half a metre from a joint that shakes at 12 Hz stays under this ratio.
_MAX_MS2_PER_RADS = 45.0
_MIN_MOVEMENT_MS2, _MIN_EXPLAINED_SHARE = 0.2, 0.1

TOO_LARGE = Notice(
    "gyro-unit",
    "The gyroscope contradicts the accelerometer: it reads far more turning than gravity shows, "
    "as when degrees are given as radians. If it is in deg/s, give --gyro-unit deg/s.",
)
_TOO_SMALL = Notice(
    "gyro-unit",
    "The gyroscope contradicts the accelerometer: it reads far too little turning, as when "
    "radians are given as degrees. If it is in rad/s, give --gyro-unit rad/s.",
)


def wrong_unit_notice(
    time_s: Floats, accel_ms2: Floats32 | None, gyro_rads: Floats32 | None
) -> Notice | None:
    """Return the warning that the gyroscope reads far more or less than the accelerometer allows.

    Args:
        time_s: The time of each row.
        accel_ms2: The acceleration with gravity, with NaN where it is missing or stalled.
        gyro_rads: The angular velocity, likewise.

    Returns:
        The warning, or None if the two agree or cannot be compared.
    """
    if accel_ms2 is None or gyro_rads is None:
        return None
    parts = [_spectra(*stretch) for stretch in _stretches(time_s, accel_ms2, gyro_rads)]
    if not parts:
        return None
    # Dividing by the number of parts makes each norm below a root mean square.
    predicted, observed, rotation, accel = (
        np.vstack(each) / np.sqrt(len(parts)) for each in zip(*parts, strict=True)
    )
    predicted_rad, observed_rad = np.linalg.norm(predicted), np.linalg.norm(observed)
    is_brisk = np.linalg.norm(rotation[:, :3]) > _BRISK_RADS
    min_predicted_rad = _MIN_BRISK_PREDICTED_RAD if is_brisk else _MIN_PREDICTED_RAD
    if predicted_rad > max(_MAX_RATIO * observed_rad, min_predicted_rad):
        return TOO_LARGE
    # Acceleration without rotation is possible, so too small a rate must also match in shape.
    matches = np.vdot(predicted, observed).real > _MIN_CORRELATION * predicted_rad * observed_rad
    if matches and observed_rad > max(2 * _MAX_RATIO * predicted_rad, _MIN_OBSERVED_RAD):
        return _TOO_SMALL
    is_sway_right = matches and observed_rad < _MAX_RATIO * predicted_rad
    return _TOO_SMALL if not is_sway_right and _is_too_vigorous(rotation, accel) else None


def _is_too_vigorous(rotation: _Spectra, accel: _Spectra) -> bool:
    """Return whether the acceleration follows the rotation, but is far too large for it.

    This finds too small a rate in walking or shaking, whose acceleration hides the tilt.
    """
    size_ms2 = np.linalg.norm(accel)
    if size_ms2 < max(_MIN_MOVEMENT_MS2, _MAX_MS2_PER_RADS * np.linalg.norm(rotation[:, :3])):
        return False
    causes, effects = (np.vstack([each.real, each.imag]) for each in (rotation, accel))
    explained = causes @ np.linalg.lstsq(causes, effects)[0]
    by_chance = causes.shape[1] / len(causes)
    return bool(np.sum(explained**2) > (_MIN_EXPLAINED_SHARE + 3 * by_chance) * size_ms2**2)


def _stretches(
    time_s: Floats, accel_ms2: Floats32, gyro_rads: Floats32
) -> Iterator[tuple[Floats, Floats, float]]:
    """Yield the acceleration, the rate and the step of evenly resampled stretches without gaps.

    A long recording is only sampled, which keeps the cost bounded.
    """
    count = min(-(-len(time_s) // _STRETCH_ROWS), _MAX_STRETCHES)
    for start in np.linspace(0, max(0, len(time_s) - _STRETCH_ROWS), count).astype(int):
        rows = slice(start, start + _STRETCH_ROWS)
        values = np.hstack([accel_ms2[rows], gyro_rads[rows]]).astype(np.float64)
        present = np.isfinite(values).all(axis=1)
        if present.any():
            # A few wild readings would integrate to a large false rotation.
            sizes_rads = np.abs(values[:, 3:]).max(axis=1)
            present &= sizes_rads <= _MAX_PEAK_RATIO * np.quantile(sizes_rads[present], 0.97)
        times, first_rows = np.unique(time_s[rows][present], return_index=True)
        if len(times) < 30:
            continue
        values, step_s = values[present][first_rows], clock.mean_step_s(times)
        for first, last in runs(np.diff(times) <= clock.max_interpolated_step_s(step_s)):
            if times[last] - times[first] >= _MIN_STRETCH_S and last - first >= 30:
                grid_s = np.linspace(times[first], times[last], last - first + 1)
                even = interpolate_linearly(times, values, grid_s)
                if 0.5 * g < np.median(np.linalg.norm(even[:, :3], axis=1)) < 4 * g:
                    yield even[:, :3], even[:, 3:], float(grid_s[1] - grid_s[0])


def _spectra(
    accel_ms2: Floats, gyro_rads: Floats, step_s: float
) -> tuple[_Spectra, _Spectra, _Spectra, _Spectra]:
    """Return four spectra of a stretch, each scaled so that its norm is the signal's RMS.

    They are the slow tilt in rad by the gyroscope and by the accelerometer, and then, in the
    whole band of movement, the rate in rad/s with its derivative beside it, and the acceleration
    in m/s².
    """
    frequency_hz = np.fft.rfftfreq(len(accel_ms2), step_s)
    slow, movement = (
        (low <= frequency_hz) & (frequency_hz <= high) for low, high in (_SLOW_HZ, _MOVEMENT_HZ)
    )
    derivative = 2j * np.pi * frequency_hz[:, None]
    taper = np.hanning(len(accel_ms2))[:, None]

    def spectrum(values: Floats) -> _Spectra:
        centred = values - (taper * values).sum(axis=0) / taper.sum()
        scale = np.sqrt(2 / len(taper) / np.sum(taper**2))
        return np.asarray(scale * np.fft.rfft(taper * centred, axis=0), np.complex128)

    up = accel_ms2
    for _ in range(3):  # Three moving averages approach a Gaussian filter, at a fixed cost.
        up = uniform_filter1d(up, max(1, round(0.4 / step_s)), axis=0)
    accel, rate = spectrum(accel_ms2), spectrum(gyro_rads)
    return (
        spectrum(np.cross(unit(up), gyro_rads))[slow] / derivative[slow],
        accel[slow] / g,
        np.hstack([rate, rate * derivative])[movement],
        accel[movement],
    )
