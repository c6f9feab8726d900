"""Catches clocks and units that cannot be what the file or the user says they are."""

import numpy as np
from scipy.constants import g

from kinetar.arrays import Floats32, norms
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.options import ReadOptions
from kinetar.readers.series import Device, Kind, Series
from kinetar.recording import Sensor
from kinetar.signals import clock
from kinetar.signals.quality import IMPOSSIBLE_RATE_RADS, TOO_FAST

_FEWEST_JUDGED = 10
_LONGEST_STEP_S, _SHORTEST_STEP_S = 0.5, 1 / 8000
_LATEST_S = 1e15
_RESTART_S = 1.0
_JUDGED_SAMPLES = 200_000
_LAG_S = 0.1
_DEGREES_PER_RADIAN = np.degrees(1)


def check_clock(series: Series, *, unit_is_sure: bool) -> None:
    time_s = series.time_s
    if max(time_s.max(), -time_s.min()) > _LATEST_S:
        raise InputError("The clock's values are too large for seconds: give --time-unit.")
    if len(time_s) < _FEWEST_JUDGED:
        return
    step_s = clock.usual_step_s(time_s)
    stamps = np.count_nonzero(time_s[1:] != time_s[:-1]) + 1
    if step_s == 0 or step_s * len(time_s) / stamps > max(2.0, 100 * step_s):
        raise InputError(
            "The clock hardly advances, as when a spreadsheet has rounded it: use the original "
            "file, or give the rate in Hz with --rate."
        )
    if not unit_is_sure and not _SHORTEST_STEP_S <= step_s <= _LONGEST_STEP_S:
        raise InputError(
            f"The samples are {step_s:.3g} s apart, so the clock is hardly in seconds: "
            "give its unit with --time-unit."
        )
    _check_restarts(series, step_s)
    if stamps < 0.7 * len(time_s):
        _check_one_sensor(series.values[:_JUDGED_SAMPLES])


def _check_one_sensor(values: Floats32) -> None:
    """Where sensors take turns, a row is far more like one some rows on than like the next."""
    changes = [np.mean(norms(values[lag:] - values[:-lag]).tolist() or [0]) for lag in range(1, 7)]
    if min(changes) < changes[0] / 3:
        raise InputError(
            f"The rows seem to alternate between {np.argmin(changes) + 1} sensors: "
            "keep one to a file, or state the units and head the column that names them 'sensor'."
        )


def _check_restarts(series: Series, step_s: float) -> None:
    """Sorting by time would shuffle two recordings into each other."""
    time_s = series.time_s
    jumps = np.flatnonzero(np.diff(time_s) < -_RESTART_S) + 1
    for row in jumps if len(jumps) <= 20 else ():  # More is mere disorder.
        run_s, earlier_s = time_s[row : row + _FEWEST_JUDGED], time_s[:row]
        if len(run_s) < _FEWEST_JUDGED or np.ptp(run_s) > 3 * _FEWEST_JUDGED * max(step_s, 0.01):
            continue
        again = (earlier_s >= run_s[0]) & (earlier_s <= run_s[0] + _RESTART_S)
        is_copy = (series.values[:row][again] == series.values[row]).all(axis=1).any()
        later = np.count_nonzero((time_s[row:] >= run_s[0]) & (time_s[row:] <= run_s[0] + 1))
        if not is_copy and min(again.sum(), later) > 0.4 * _RESTART_S / step_s:
            raise InputError(
                f"The clock starts again at sample {row + 1}, as if recordings were joined: "
                "split the file there, or give --rate."
            )


def settle_gravity(device: Device, options: ReadOptions) -> None:
    """Magnitude can show that gravity is absent, but in brisk movement not that it is there."""
    series = device.series
    if options.gravity:
        device.caveats.discard(Caveat.GRAVITY_ASSUMED)
        given, other = (Kind.ACCEL, Kind.LINEAR)[:: 1 if options.gravity == "included" else -1]
        if other in series and given not in series:
            series[given] = series.pop(other)
    for kind in (Kind.ACCEL, Kind.RAW_ACCEL, Kind.LINEAR):
        if kind not in series or not len(sizes := _sizes(series[kind].values)):
            continue
        low, median, high = np.quantile(sizes, [0.1, 0.5, 0.9])
        if low > 6 * g and not options.accel_unit:
            raise InputError(
                f"The acceleration is hardly ever under {low:.3g} m/s², so its unit is wrong: "
                "give --accel-unit."
            )
        if kind is Kind.LINEAR:
            continue
        if median < 0.5 * g and not options.gravity:
            series[Kind.LINEAR] = series.pop(kind)
        if median < 0.5 * g or np.mean(np.abs(sizes - g) < 0.1 * g) > 0.3 or high < 1.3 * g:
            device.caveats.discard(Caveat.GRAVITY_ASSUMED)
    if not {Kind.ACCEL, Kind.RAW_ACCEL} & series.keys():
        device.caveats.discard(Caveat.GRAVITY_ASSUMED)


def check_rates(sensor: Sensor, options: ReadOptions) -> None:
    if sensor.gyro_rads is None:
        return
    step = -(-len(sensor) // _JUDGED_SAMPLES)
    if np.mean((np.abs(sensor.gyro_rads[::step]) > IMPOSSIBLE_RATE_RADS).any(axis=1)) > 0.01:
        raise InputError(TOO_FAST)
    if options.gyro_unit or {Caveat.NO_GRAVITY, Caveat.MISMATCHED_FILES} & {*sensor.caveats}:
        return
    ratio = _turning_ratio(sensor)
    for wrong, right in ((_DEGREES_PER_RADIAN, "deg/s"), (1 / _DEGREES_PER_RADIAN, "rad/s")):
        if ratio and 1 / 3 < ratio / wrong < 3:
            raise InputError(
                f"The gyroscope reads {ratio:.2g} times the turning that gravity shows, so it "
                f"seems to be in {right}: settle it with --gyro-unit."
            )


def _turning_ratio(sensor: Sensor) -> float | None:
    """The gyroscope's turns over those of gravity's direction, if the two agree in shape."""
    if sensor.accel_ms2 is None or sensor.gyro_rads is None:
        return None
    rows = slice(start := max(0, (len(sensor) - _JUDGED_SAMPLES) // 2), start + _JUDGED_SAMPLES)
    time_s, accel, gyro = sensor.time_s[rows], sensor.accel_ms2[rows], sensor.gyro_rads[rows]
    present = np.isfinite(accel[:, 0] + gyro[:, 0])
    time_s, accel, gyro = time_s[present], accel[present].astype(float), gyro[present].astype(float)
    step_s = clock.usual_step_s(time_s)
    if not step_s or len(time_s) < 10 * (lag := max(1, round(_LAG_S / step_s))):
        return None
    sizes = np.linalg.norm(accel, axis=1, keepdims=True)
    up = accel / np.maximum(sizes, 1e-9)
    drift = np.cross(up, gyro)
    swept = np.cumsum(drift, axis=0) * step_s - drift * step_s / 2
    predicted, seen = swept[lag:] - swept[:-lag], up[lag:] - up[:-lag]
    calm = np.abs(sizes[:, 0] - g) < 0.3 * g
    judged = calm[lag:] & calm[:-lag] & (np.abs(time_s[lag:] - time_s[:-lag]) < 3 * lag * step_s)
    predicted, seen = predicted[judged], seen[judged]
    agreement = float(np.sum(predicted * seen))
    powers = float(np.sum(predicted**2)), float(np.sum(seen**2))
    if judged.sum() < 50 or agreement <= 0.5 * np.sqrt(powers[0] * powers[1]):
        return None
    return float(np.sqrt(powers[0] / powers[1]))


def _sizes(values: Floats32) -> Floats32:
    return norms(values[:: -(-len(values) // _JUDGED_SAMPLES)])
