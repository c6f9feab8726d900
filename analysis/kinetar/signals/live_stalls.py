"""Finds stalls while samples arrive, by the rules in `stall_rules.py` and without looking ahead.

A working sensor costs a few comparisons for each sample. The rules run only on repeated readings.
"""

from math import sqrt
from typing import Final

from kinetar.quaternions import ZERO, Vector
from kinetar.signals import stall_rules as rules

WORKING: Final = 0
DOUBTFUL: Final = 1
"""The sample repeats a brisk rate. It should be withheld until a later one settles the matter."""
STALLED: Final = 2

_MAX_DOUBT_S: Final = 0.1
# An acceleration without gravity passes through smaller values before it reaches zero.
_MIN_GRAVITY_MS2: Final = 2.0
_USUAL_ROWS_WEIGHT: Final = 0.25


class _CurrentRun:
    """The run of equal readings that one quantity is in, and the other quantity during it."""

    def __init__(self, finest: float, coarsest: float) -> None:
        self.value: Vector = ZERO
        self.rows, self.start_s, self.is_stalled = 0, 0.0, False
        self._near: Vector = ZERO
        self._far: Vector = ZERO
        self._earlier_runs, self._usual_rows = -1, 1.0
        self._finest, self._smallest_step = finest, coarsest
        self._sum_x = self._sum_y = self._sum_z = self._sum_squares = 0.0

    def push(self, time_s: float, value: Vector) -> bool:
        """Add a reading, and return whether it repeats the one before."""
        last = self.value
        step = max(abs(value[0] - last[0]), max(abs(value[1] - last[1]), abs(value[2] - last[2])))
        if step == 0 and self.rows:
            self.rows += 1
            return True
        if self.rows:
            self._smallest_step = min(self._smallest_step, step)
            if not self.is_stalled:
                # One long rest must not make the polling seem slow, so its weight is limited.
                rows = min(float(self.rows), 4 * self._usual_rows)
                self._usual_rows += _USUAL_ROWS_WEIGHT * (rows - self._usual_rows)
        self._far, self._near, self.value = self._near, last, value
        self.rows, self.start_s, self.is_stalled = 1, time_s, False
        self._earlier_runs += 1
        self._sum_x = self._sum_y = self._sum_z = self._sum_squares = 0.0
        return False

    def add_other(self, other: Vector) -> None:
        """Add the other quantity's value in a sample that repeats the reading."""
        x, y, z = other
        self._sum_x += x
        self._sum_y += y
        self._sum_z += z
        self._sum_squares += x * x + y * y + z * z

    @property
    def is_first(self) -> bool:
        """Whether the reading has never changed."""
        return self._earlier_runs == 0

    @property
    def is_early(self) -> bool:
        """Whether the reading has changed too seldom to show how often it is usually repeated."""
        return self._earlier_runs < 8

    def so_far(self, time_s: float) -> rules.Run:
        """Return the run up to `time_s`."""
        edges = [(self._near, self._far)] if self._earlier_runs >= 2 else []
        resolution = max(self._finest, self._smallest_step)
        duration_s = time_s - self.start_s
        is_unknown = self.is_early and duration_s <= rules.MAX_POLLING_S
        usual_rows = float(self.rows) if is_unknown else self._usual_rows
        return rules.Run(self.value, self.rows, duration_s, usual_rows, resolution, edges)

    def other_mean(self) -> Vector:
        """Return the other quantity's mean during the repeats."""
        count = self.rows - 1
        return self._sum_x / count, self._sum_y / count, self._sum_z / count

    def other_spread(self) -> float:
        """Return the other quantity's standard deviation during the repeats."""
        x, y, z = self.other_mean()
        variance = self._sum_squares / (self.rows - 1) - (x * x + y * y + z * z)
        return sqrt(variance) if variance > 1e-9 else 0.0


class StallMonitor:
    """Watches the samples of one sensor for stalls.

    Args:
        on_limb: Whether a rate that is constant from the first sample on can be a stall too.
    """

    def __init__(self, on_limb: bool) -> None:
        self._on_limb = on_limb
        self._gyro = _CurrentRun(*rules.GYRO_RESOLUTION_RADS)
        self._accel = _CurrentRun(*rules.ACCEL_RESOLUTION_MS2)
        self._peak_rads = 0.0
        self._rest_rads: Vector | None = None
        self._had_gravity, self._abrupt_stops = False, 0

    def push(self, time_s: float, gyro_rads: Vector, accel_ms2: Vector) -> int:
        """Judge the next sample, and return `WORKING`, `DOUBTFUL` or `STALLED`.

        Args:
            time_s: Its time, which is later than that of the sample before.
            gyro_rads: Its angular velocity.
            accel_ms2: Its acceleration, or zeros if the sensor has none.
        """
        gyro_repeats = self._gyro.push(time_s, gyro_rads)
        accel_repeats = self._accel.push(time_s, accel_ms2)
        if gyro_repeats:
            self._gyro.add_other(accel_ms2)
        x, y, z = gyro_rads
        self._peak_rads = max(max(self._peak_rads, abs(x)), max(abs(y), abs(z)))
        if is_zero(accel_ms2):
            if self._had_gravity:
                return STALLED
        else:
            x, y, z = accel_ms2
            self._had_gravity = x * x + y * y + z * z > _MIN_GRAVITY_MS2**2
            if accel_repeats and self._accel_has_stalled(time_s, gyro_rads):
                return STALLED
        return self._judge_gyro(time_s) if gyro_repeats else WORKING

    def _judge_gyro(self, time_s: float) -> int:
        current = self._gyro
        if current.is_stalled:
            return STALLED
        x, y, z = current.value
        is_brisk = x * x + y * y + z * z > rules.MAX_REST_RADS**2
        duration_s = time_s - current.start_s
        if is_brisk and current.is_first and not self._on_limb:
            return WORKING
        if duration_s >= rules.MIN_STALL_S:
            run, rest = current.so_far(time_s), self._rest_rads
            is_rest_value = rest is not None and run.is_near(rest)
            current.is_stalled = rules.gyro_has_stalled(
                run,
                peak_rads=self._peak_rads,
                accel_spread_ms2=current.other_spread(),
                is_rest_value=is_rest_value,
            )
            may_be_abrupt = not is_rest_value and self._abrupt_stops < rules.MAX_ABRUPT_STOPS
            if not current.is_stalled and may_be_abrupt and rules.is_abrupt_stop(run):
                current.is_stalled, self._abrupt_stops = True, self._abrupt_stops + 1
            if current.is_stalled:
                return STALLED
            if not is_brisk and run.has_settled:
                self._rest_rads = current.value
        return DOUBTFUL if is_brisk and duration_s < _MAX_DOUBT_S else WORKING

    def _accel_has_stalled(self, time_s: float, gyro_rads: Vector) -> bool:
        current = self._accel
        (x, y, z), (a, b, c) = gyro_rads, current.value
        size = max(sqrt(a * a + b * b + c * c), 1e-9)
        current.add_other(((y * c - z * b) / size, (z * a - x * c) / size, (x * b - y * a) / size))
        if not current.is_stalled and time_s - current.start_s >= rules.MIN_STALL_S:
            x, y, z = current.other_mean()
            tilt_rads = sqrt(x * x + y * y + z * z), current.other_spread()
            current.is_stalled = rules.accel_has_stalled(current.so_far(time_s), tilt_rads)
        return current.is_stalled


def is_zero(reading: Vector) -> bool:
    """Return whether all three axes of `reading` are exactly zero."""
    return reading[0] == 0 and reading[1] == 0 and reading[2] == 0
