"""Checks that reject timestamps and units which the readings show to be wrong."""

from collections.abc import Callable

import numpy as np
from scipy.constants import g

from kinetar.arrays import Floats32, norms
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.formats.series import Device, Kind, Series
from kinetar.readers.options import ReadOptions
from kinetar.readers.tables.headings import GYRO_UNITS
from kinetar.recording import Sensor
from kinetar.signals import clock
from kinetar.signals.faults import diagnose
from kinetar.signals.gyro_unit import TOO_LARGE
from kinetar.signals.quality import GYRO_UNIT_MESSAGE, IMPOSSIBLE_RATE_RADS

_MIN_CHECKED_SAMPLES = 10
_MAX_STEP_S, _MIN_STEP_S = 0.5, 1 / 8000
_MAX_TIME_S = 1e15
_MIN_RESTART_JUMP_S = 1.0
_MAX_CHECKED_SAMPLES = 200_000
_LAG_S = 0.1
_DEGREES_PER_RADIAN = np.degrees(1)
# Only a task keeps up such a rotation, so a day of wear is never refused for a doubtful stretch.
_BRISK_RADS = 2.0
_IMPOSSIBLE_RATE_MESSAGE = (
    "The gyroscope's values are impossibly large, so their unit is wrong or they are raw counts: "
    "give another --gyro-unit, or convert the counts to deg/s."
)


def check_clock(series: Series, *, unit_is_known: bool) -> None:
    """Check that the timestamps of a series are plausible.

    Args:
        series: The readings, with their times in seconds.
        unit_is_known: Whether the time unit is certain, so that any sample rate is accepted.

    Raises:
        InputError: If the timestamps are too large, barely advance, or imply an implausible
            rate, or if the rows alternate between several sensors.
    """
    time_s = series.time_s
    if max(time_s.max(), -time_s.min()) > _MAX_TIME_S:
        raise InputError("The clock's values are too large for seconds: give --time-unit.")
    if len(time_s) < _MIN_CHECKED_SAMPLES:
        return
    step_s = clock.sampling_step_s(time_s)
    distinct_times = np.count_nonzero(time_s[1:] != time_s[:-1]) + 1
    if step_s == 0 or step_s * len(time_s) / distinct_times > max(2.0, 100 * step_s):
        raise InputError(
            "The clock hardly advances, as when a spreadsheet has rounded it: use the original "
            "file, or give the rate in Hz with --rate."
        )
    if not unit_is_known and not _MIN_STEP_S <= step_s <= _MAX_STEP_S:
        raise InputError(
            f"The samples are {step_s:.3g} s apart, so the clock is hardly in seconds: "
            "give its unit with --time-unit."
        )
    if distinct_times < 0.7 * len(time_s):
        _check_not_interleaved(series.values[:_MAX_CHECKED_SAMPLES])


def _check_not_interleaved(values: Floats32) -> None:
    """Reject rows that alternate between several sensors.

    In such a table, a row resembles the one a few rows later far more than it does the next.
    """
    changes = [np.mean(norms(values[lag:] - values[:-lag]).tolist() or [0]) for lag in range(1, 7)]
    if min(changes) < changes[0] / 3:
        raise InputError(
            f"The rows seem to alternate between {np.argmin(changes) + 1} sensors: "
            "keep one to a file, or state the units and head the column that names them 'sensor'."
        )


def check_restarts(series: Series, row_in_file: Callable[[int], int]) -> None:
    """Reject two concatenated recordings, which sorting by time would interleave.

    Args:
        series: The readings, in the order of the file.
        row_in_file: A function that takes the row of a jump in `series`, which may be only a part
            of the file, and returns the row at which the clock jumps in the file.
    """
    time_s = series.time_s
    if not (step_s := clock.sampling_step_s(time_s)):
        return
    jumps = np.flatnonzero(np.diff(time_s) < -_MIN_RESTART_JUMP_S) + 1
    # Many backward jumps only mean that the rows are out of order.
    for row in jumps if len(jumps) <= 20 else ():
        run_s, earlier_s = time_s[row : row + _MIN_CHECKED_SAMPLES], time_s[:row]
        if len(run_s) < _MIN_CHECKED_SAMPLES or np.ptp(run_s) > 3 * _MIN_CHECKED_SAMPLES * max(
            step_s, 0.01
        ):
            continue
        overlapping = (earlier_s >= run_s[0]) & (earlier_s <= run_s[0] + _MIN_RESTART_JUMP_S)
        is_copy = (series.values[:row][overlapping] == series.values[row]).all(axis=1).any()
        later_count = np.count_nonzero((time_s[row:] >= run_s[0]) & (time_s[row:] <= run_s[0] + 1))
        if not is_copy and min(overlapping.sum(), later_count) > 0.4 * _MIN_RESTART_JUMP_S / step_s:
            raise InputError(
                f"The clock starts again at sample {row_in_file(int(row)) + 1}, as if recordings "
                "were joined: split the file there, or give --rate."
            )


def resolve_gravity(device: Device, options: ReadOptions) -> None:
    """Decide whether the acceleration includes gravity, and relabel the series to match.

    A small magnitude shows that gravity was removed. A large one does not show that it is included,
    because brisk movement is also large, so the caveat may remain.

    Args:
        device: The readings, which are changed in place.
        options: The user's overrides. `gravity` takes precedence over the magnitudes.

    Raises:
        InputError: If the acceleration is so large or small that its unit must be wrong.
    """
    series = device.series
    if options.gravity:
        device.caveats.discard(Caveat.GRAVITY_ASSUMED)
        given, other = (Kind.ACCEL, Kind.LINEAR)[:: 1 if options.gravity == "included" else -1]
        if other in series and given not in series:
            series[given] = series.pop(other)
    for kind in (Kind.ACCEL, Kind.RAW_ACCEL, Kind.LINEAR):
        if kind not in series or not len(magnitudes := _sampled_magnitudes(series[kind].values)):
            continue
        low, median, high = np.quantile(magnitudes, [0.1, 0.5, 0.9])
        if low > 6 * g:
            raise InputError(
                f"The acceleration is hardly ever under {low:.3g} m/s², so its unit is wrong or "
                f"its values are raw counts: give {'another ' if options.accel_unit else ''}"
                "--accel-unit, or convert the counts to g."
            )
        if kind is Kind.LINEAR:
            continue
        if options.gravity and 0 < high < 0.3 * g:
            raise InputError(
                f"The acceleration is hardly ever over {high:.3g} m/s², so it cannot include "
                "gravity: correct its unit with --accel-unit, or give --gravity removed."
            )
        if median < 0.5 * g and not options.gravity:
            series[Kind.LINEAR] = series.pop(kind)
        if median < 0.5 * g or np.mean(np.abs(magnitudes - g) < 0.1 * g) > 0.3 or high < 1.3 * g:
            device.caveats.discard(Caveat.GRAVITY_ASSUMED)
    if not {Kind.ACCEL, Kind.RAW_ACCEL} & series.keys():
        device.caveats.discard(Caveat.GRAVITY_ASSUMED)


def check_gyro_unit(sensor: Sensor, options: ReadOptions, scale: float | None) -> None:
    """Check that degrees and radians were not confused.

    Args:
        sensor: The merged readings.
        options: The user's overrides. With `gyro_unit`, a rate is rejected only if it is
            impossible, or if the diagnosis of sensor faults finds it wrong too.
        scale: The factor with which the rates were converted to rad/s, or None if the device
            itself gave their unit.

    Raises:
        InputError: If the angular rates are impossibly high, or are about 57 times more or less
            than the change in the direction of gravity implies.
    """
    if sensor.gyro_rads is None:
        return
    step = -(-len(sensor) // _MAX_CHECKED_SAMPLES)
    if np.mean((np.abs(sensor.gyro_rads[::step]) > IMPOSSIBLE_RATE_RADS).any(axis=1)) > 0.01:
        raise InputError(GYRO_UNIT_MESSAGE if scale == 1 else _IMPOSSIBLE_RATE_MESSAGE)
    if {Caveat.NO_GRAVITY, Caveat.MISMATCHED_FILES} & {*sensor.caveats}:
        return
    ratio = _gyro_to_tilt_ratio(sensor)
    is_large = 1 / 3 < (ratio or 0) / _DEGREES_PER_RADIAN < 3
    is_small = 1 / 3 < (ratio or 0) * _DEGREES_PER_RADIAN < 3
    if ratio and (is_large or is_small) and (not options.gyro_unit or diagnose(sensor).wrong_unit):
        raise InputError(_wrong_ratio_message(ratio, scale))
    # In a tremor, the limb's own acceleration hides the tilt from the comparison above.
    speeds_rads = _sampled_magnitudes(sensor.gyro_rads)
    is_brisk = len(speeds_rads) > 0 and np.median(speeds_rads) > _BRISK_RADS
    is_unsettled = scale == 1 and not options.gyro_unit
    if is_unsettled and is_brisk and diagnose(sensor).wrong_unit == TOO_LARGE:
        raise InputError(TOO_LARGE.message)


def _wrong_ratio_message(ratio: float, scale: float | None) -> str:
    """Return the error for a gyroscope that is 57 times off, with a unit only if one helps."""
    finding = f"The gyroscope reads {ratio:.2g} times the turning that gravity shows, so"
    if scale == (1 if ratio > 1 else GYRO_UNITS["deg/s"]):
        unit = "deg/s" if ratio > 1 else "rad/s"
        return f"{finding} it seems to be in {unit}: settle it with --gyro-unit."
    size, unit, remedy = (
        ("large", "degrees", "divide") if ratio > 1 else ("small", "radians", "multiply")
    )
    return (
        f"{finding} its values are about 57 times too {size}, as if converted to {unit} twice: "
        f"{remedy} them by 57.3, or export them again."
    )


def _gyro_to_tilt_ratio(sensor: Sensor) -> float | None:
    """Return the rotation that the gyroscope reads, divided by that of the gravity vector.

    The result is None if there is too little data, or if the two are poorly correlated.
    """
    if sensor.accel_ms2 is None or sensor.gyro_rads is None:
        return None
    rows = slice(
        start := max(0, (len(sensor) - _MAX_CHECKED_SAMPLES) // 2), start + _MAX_CHECKED_SAMPLES
    )
    time_s, accel, gyro = sensor.time_s[rows], sensor.accel_ms2[rows], sensor.gyro_rads[rows]
    present = np.isfinite(accel[:, 0] + gyro[:, 0])
    time_s, accel, gyro = time_s[present], accel[present].astype(float), gyro[present].astype(float)
    step_s = clock.sampling_step_s(time_s)
    if not step_s or len(time_s) < 10 * (lag := max(1, round(_LAG_S / step_s))):
        return None
    magnitudes = np.linalg.norm(accel, axis=1, keepdims=True)
    up = accel / np.maximum(magnitudes, 1e-9)
    up_rate = np.cross(up, gyro)
    integrated = np.cumsum(up_rate, axis=0) * step_s - up_rate * step_s / 2
    predicted, observed = integrated[lag:] - integrated[:-lag], up[lag:] - up[:-lag]
    near_1g = np.abs(magnitudes[:, 0] - g) < 0.3 * g
    usable = (
        near_1g[lag:] & near_1g[:-lag] & (np.abs(time_s[lag:] - time_s[:-lag]) < 3 * lag * step_s)
    )
    predicted, observed = predicted[usable], observed[usable]
    dot_product = float(np.sum(predicted * observed))
    powers = float(np.sum(predicted**2)), float(np.sum(observed**2))
    if usable.sum() < 50 or dot_product <= 0.5 * np.sqrt(powers[0] * powers[1]):
        return None
    return float(np.sqrt(powers[0] / powers[1]))


def _sampled_magnitudes(values: Floats32) -> Floats32:
    return norms(values[:: -(-len(values) // _MAX_CHECKED_SAMPLES)])
