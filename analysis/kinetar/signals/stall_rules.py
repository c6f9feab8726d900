"""The rules that tell a stalled sensor from a still one, for whole recordings and live streams.

A stalled sensor repeats one reading, or gives zeros. So does a healthy sensor at rest if its values
are rounded or simulated without noise, and so does an app that polls faster than its sensor. A run
of equal readings therefore counts as a stall only if no real movement could have produced it.

The rules use plain floats, because they also run on live batches of a few samples.
"""

from math import inf, radians, sqrt
from typing import Final

from kinetar.quaternions import ZERO, Vector, dot

MIN_STALL_S: Final = 0.075
MIN_STALL_ROWS: Final = 5
"""Apps that poll faster than their sensor write each reading up to four times."""
MAX_POLLING_S: Final = 0.5
"""No sensor is so slow that polling would repeat a reading for longer."""
MAX_ABRUPT_STOPS: Final = 3
MOVING_SPREAD_MS2: Final = 0.3
"""An acceleration with a larger standard deviation shows movement."""
MAX_REST_RADS: Final = radians(10)
"""The largest bias, and so the largest rate that a gyroscope at rest can hold."""
GYRO_RESOLUTION_RADS: Final = (radians(0.005), radians(4.0))
ACCEL_RESOLUTION_MS2: Final = (0.0005, 0.25)
"""The finest and the coarsest resolution that a sensor is assumed to have."""
GRAVITY_MS2: Final = 9.808
"""This lies midway between the two usual values, 9.80665 and 9.81."""

_MIN_GYRO_RANGE_RADS: Final = radians(120)
_MAX_CHANCE_ROWS: Final = 12
_MOVING_SPREAD_RADS: Final = radians(2)
# Some gyroscopes report exactly zero for any rate below about this one.
_DEAD_BAND_RADS: Final = radians(1.5)
_MAX_UNSEEN_TILT_RAD: Final = radians(4)
_MAX_ACCEL_BIAS_MS2: Final = 1.5
_MAX_FINE_MS2: Final = 0.04
_MAX_LEVEL_S: Final = 0.3
_MAX_ROUNDING_RADS: Final = radians(0.5)
_AXIS_DRIFT_SHARE: Final = 0.005
_JUMP_RADS: Final = radians(10)


class Run:
    """Consecutive equal readings of a gyroscope or of an accelerometer.

    Attributes:
        value: The reading.
        rows: How often it occurs.
        duration_s: The time from its first occurrence to its last.
        usual_rows: How often the readings around the run occur each.
        resolution: The smallest step between two of the sensor's readings, on the axis that
            changes most.
        edges: For each end of the run that is known, the nearest different reading and the one
            beyond that. The end before the run comes first.
    """

    def __init__(
        self,
        value: Vector,
        rows: int,
        duration_s: float,
        usual_rows: float,
        resolution: float,
        edges: list[tuple[Vector, Vector]],
    ) -> None:
        self.value, self.rows, self.duration_s = value, rows, duration_s
        self.usual_rows, self.resolution, self.edges = usual_rows, resolution, edges

    @property
    def is_long(self) -> bool:
        """Whether the run is too long to come from an app that polls faster than its sensor."""
        if self.rows < MIN_STALL_ROWS or self.duration_s < MIN_STALL_S:
            return False
        return self.rows > 2 * self.usual_rows

    @property
    def has_settled(self) -> bool:
        """Whether the readings reached the value by a small step, as rounded ones do at rest.

        Noise of a few steps can still produce a brief run by chance, but not a long one.
        """
        return not self.edges or self._is_small_step(self.edges[0][0])

    @property
    def has_gentle_end(self) -> bool:
        """Whether the readings reached the value, or left it, by such a small step."""
        return any(self._is_small_step(near) for near, _ in self.edges)

    def _is_small_step(self, near: Vector) -> bool:
        steps = 3.5 if self.rows <= _MAX_CHANCE_ROWS else 1.5
        return step(near, self.value) <= steps * self.resolution

    def is_near(self, value: Vector) -> bool:
        """Return whether the run's reading differs from `value` by no more than rounding."""
        return step(self.value, value) <= 2.5 * self.resolution

    def jumps(self, floor: float) -> bool:
        """Return whether, at either end, the readings miss the run's value by more than `floor`.

        Before a true stop and after it, the readings lead up to the value.
        """
        for near, far in self.edges:
            distance = step(near, self.value)
            if distance > 2 * max(0.0, step(far, self.value) - distance) + floor:
                return True
        return False


def gyro_has_stalled(
    run: Run, *, peak_rads: float, accel_spread_ms2: float, is_rest_value: bool
) -> bool:
    """Return whether a `run` of a gyroscope's readings is a stall.

    Args:
        run: The run, as far as it is known.
        peak_rads: The largest rate on any axis, which is the range if the gyroscope saturates.
        accel_spread_ms2: The standard deviation of the acceleration during the run, or 0 if
            there is none.
        is_rest_value: Whether the gyroscope is known to give this value when it is at rest.
    """
    if _norm(run.value) > MAX_REST_RADS:
        return run.is_long and not _is_saturated(run.value, peak_rads)
    if not (run.is_long or run.duration_s > MAX_POLLING_S):
        return False
    if accel_spread_ms2 > MOVING_SPREAD_MS2:
        return True
    if not run.is_long or is_rest_value or run.has_settled:
        return False
    if run.value != ZERO:
        return True
    # A movement without noise stops along its own axis, whereas noise points anywhere. A working
    # accelerometer that shows no movement excuses a dead band.
    limit_rads = (
        _DEAD_BAND_RADS if accel_spread_ms2 > 0 else min(2.5 * run.resolution, _MAX_ROUNDING_RADS)
    )
    return any(
        _distance_from_axis(near, far) > limit_rads + _AXIS_DRIFT_SHARE * _norm(near)
        for near, far in run.edges
    )


def is_abrupt_stop(run: Run) -> bool:
    """Return whether a gyroscope jumps into or out of a `run` at rest.

    That is a stall, unless it happens over `MAX_ABRUPT_STOPS` times and so is part of the movement,
    like the contacts of taps that were simulated without noise.
    """
    return _norm(run.value) <= MAX_REST_RADS and run.is_long and run.jumps(_JUMP_RADS)


def accel_has_stalled(run: Run, tilt_rads: tuple[float, float] | None) -> bool:
    """Return whether a `run` of an accelerometer's readings, other than zeros, is a stall.

    Args:
        run: The run, as far as it is known.
        tilt_rads: The size of the mean and the standard deviation of the rate at which the
            gyroscope tilts the acceleration during the run, or None without a gyroscope.
    """
    if not run.is_long or not run.edges:
        return False
    size_ms2 = _norm(run.value)
    if tilt_rads is None:
        is_gravity_alone = abs(size_ms2 - GRAVITY_MS2) <= max(0.003, run.resolution)
        is_accelerating = size_ms2 > GRAVITY_MS2 + _MAX_ACCEL_BIAS_MS2
        return is_accelerating or not (run.has_gentle_end or is_gravity_alone)
    mean_rads, spread_rads = tilt_rads
    beyond_noise_rads = max(mean_rads - MAX_REST_RADS, spread_rads - _MOVING_SPREAD_RADS)
    if size_ms2 > GRAVITY_MS2 / 2 and beyond_noise_rads * run.duration_s > _MAX_UNSEEN_TILT_RAD:
        return True
    # A rounded acceleration can step to a level and keep it briefly, so its end has to be seen.
    is_rounded = run.resolution > _MAX_FINE_MS2
    if is_rounded and len(run.edges) < 2 and run.duration_s < _MAX_LEVEL_S:
        return False
    return spread_rads > _MOVING_SPREAD_RADS and not run.has_gentle_end


def step(one: Vector, other: Vector) -> float:
    """Return the largest difference between the readings `one` and `other` on any axis."""
    return max(abs(one[0] - other[0]), max(abs(one[1] - other[1]), abs(one[2] - other[2])))


def _is_saturated(value: Vector, peak_rads: float) -> bool:
    """Return whether each axis is either at the gyroscope's limit or at rest."""
    limit_rads = 0.997 * peak_rads if peak_rads > _MIN_GYRO_RANGE_RADS else inf
    sizes = [abs(value[0]), abs(value[1]), abs(value[2])]
    return max(sizes) >= limit_rads and all(s >= limit_rads or s < MAX_REST_RADS for s in sizes)


def _distance_from_axis(point: Vector, axis: Vector) -> float:
    along = dot(point, axis) ** 2 / dot(axis, axis) if axis != ZERO else dot(point, point)
    return sqrt(max(0.0, dot(point, point) - along))


def _norm(vector: Vector) -> float:
    return sqrt(dot(vector, vector))
