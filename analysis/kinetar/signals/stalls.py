"""Finds the stalls in a whole recording, by the rules in `stall_rules.py`."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kinetar.arrays import Floats, Floats32, Indices, Mask, blocks, norms, run_bounds, runs, unit
from kinetar.quaternions import ZERO, Vector, to_vector
from kinetar.results import Notice, Span
from kinetar.signals import stall_rules as rules
from kinetar.signals.stall_rules import Run

_ACCEL_JUMP_MS2 = 3.0
# Many apps repeat their first reading while the sensor starts up.
_START_UP_S = 0.5
# A shorter run between two of the smallest steps is rest. Skipping those keeps a day's wear quick.
_MAX_SKIPPED_S = 2.0
# A working accelerometer that shows no movement for this long proves rest, even if a knock ends it.
_TRUE_REST_S = 1.0
# Without that proof, a longer stop of a gyroscope without noise is taken for simulated rest.
_MAX_ABRUPT_STOP_S = 5.0
_MAX_SAMPLED_ROWS = 10_000


@dataclass(frozen=True, kw_only=True)
class Stalls:
    """The spans in which a sensor stalled, on its own clock and with both ends included.

    Attributes:
        gyro: The spans in which the gyroscope did, whether or not the accelerometer did too.
        accel: The spans in which the accelerometer did.
    """

    gyro: list[Span]
    accel: list[Span]


def find_stalls(time_s: Floats, accel_ms2: Floats32 | None, gyro_rads: Floats32 | None) -> Stalls:
    """Find where a sensor repeated one reading, or gave zeros, instead of measuring.

    A quantity that never changes is not reported here: see `dead_sensors.py`.

    Args:
        time_s: The time of each row, in any order.
        accel_ms2: The acceleration, with NaN where it is missing.
        gyro_rads: The angular velocity, with NaN where it is missing.
    """
    accel = _Readings.of(time_s, accel_ms2, rules.ACCEL_RESOLUTION_MS2)
    gyro = _Readings.of(time_s, gyro_rads, rules.GYRO_RESOLUTION_RADS)
    of_accel = [*_lost_gravity(accel), *_accel_stalls(accel, gyro)] if accel else []
    of_gyro = _gyro_stalls(gyro, accel) if gyro else []
    if gyro:
        # A gyroscope that holds still while the accelerometer is stalled has stalled with it.
        of_gyro += [span for span in of_accel if _is_held(gyro.during(span))]
    return Stalls(gyro=merged(of_gyro), accel=merged(of_accel))


def merged(spans: list[Span]) -> list[Span]:
    """Return `spans` in order of time, with those that overlap joined."""
    joined: list[Span] = []
    for span in sorted(spans, key=lambda each: each.start_s):
        if joined and span.start_s <= joined[-1].end_s:
            joined[-1] = Span(joined[-1].start_s, max(joined[-1].end_s, span.end_s))
        else:
            joined.append(span)
    return joined


def lasting(spans: list[Span]) -> list[Span]:
    """Return the `spans` that are worth a warning. Shorter ones are bridged like a lost sample."""
    return [span for span in spans if span.duration_s >= rules.MIN_STALL_S]


def within(time_s: Floats, spans: list[Span]) -> Mask:
    """Mark the times in `time_s` that lie in one of `spans`, which are sorted and disjoint."""
    inside = np.zeros(len(time_s), dtype=bool)
    if spans:
        starts_s, ends_s = np.array([(span.start_s, span.end_s) for span in spans]).T
        for rows in blocks(len(time_s)):
            latest = np.searchsorted(starts_s, time_s[rows], side="right") - 1
            inside[rows] = (latest >= 0) & (time_s[rows] <= ends_s[latest])
    return inside


def stall_notices(spans: list[Span], subject: str = "The sensor") -> list[Notice]:
    """Return the warning that `subject` stalled in `spans`, or nothing if all of them are brief."""
    if not (spans := lasting(merged(spans))):
        return []
    times = "once" if len(spans) == 1 else f"{len(spans)} times"
    message = (
        f"{subject} stalled {times}, for {sum(span.duration_s for span in spans):.1f} s in all: "
        "it repeated one reading or gave only zeros, which counts as missing data."
    )
    return [Notice("gaps", message)]


@dataclass(frozen=True, eq=False)
class _Readings:
    """One quantity's readings in order of time, without the missing rows."""

    time_s: Floats
    values: Floats32
    resolution_limits: tuple[float, float]

    @classmethod
    def of(
        cls, time_s: Floats, values: Floats32 | None, resolution_limits: tuple[float, float]
    ) -> "_Readings | None":
        if values is None:
            return None
        if not (present := ~np.isnan(values[:, 0])).all():
            time_s, values = time_s[present], values[present]
        if (time_s[1:] < time_s[:-1]).any():
            order = np.argsort(time_s, kind="stable")
            time_s, values = time_s[order], values[order]
        return cls(time_s, values, resolution_limits) if len(time_s) > 1 else None

    @cached_property
    def steps(self) -> Floats32:
        """The step into each row, on the axis that changes most. Both ends have an infinite one."""
        steps = np.full(len(self.values) + 1, np.inf, np.float32)
        for rows in blocks(len(self.values) - 1):
            x, y, z = np.abs(np.diff(self.values[rows.start : rows.stop + 1], axis=0)).T
            steps[1:-1][rows] = np.maximum(np.maximum(x, y), z)
        return steps

    @cached_property
    def resolution(self) -> float:
        smallest = self.steps.min(where=self.steps > 0, initial=np.inf)
        return float(np.clip(smallest, *self.resolution_limits))

    @cached_property
    def is_noisy(self) -> bool:
        """Whether the readings vary about all three axes, unlike those of a simple simulation."""
        sampled = self.values[:: 1 + len(self.values) // _MAX_SAMPLED_ROWS].astype(np.float64)
        return bool(np.linalg.eigvalsh(np.cov(sampled.T))[0] > self.resolution_limits[0] ** 2)

    def during(self, span: Span) -> Floats32:
        first = np.searchsorted(self.time_s, span.start_s)
        return self.values[first : np.searchsorted(self.time_s, span.end_s, side="right")]

    def span(self, first: int, stop: int) -> Span:
        return Span(float(self.time_s[first]), float(self.time_s[stop - 1]))

    def candidates(self, max_rest: float) -> tuple[list[tuple[Span, Run]], Floats32]:
        """Return the runs that may be stalls, and the values of those that are clearly rest.

        Args:
            max_rest: The largest size that a reading can have at rest.
        """
        first, stop = run_bounds(self.steps == 0)
        first -= 1  # The reading that is repeated lies before the first step of zero.
        duration_s = self.time_s[stop - 1] - self.time_s[first]
        kept = (stop - first >= rules.MIN_STALL_ROWS) & (duration_s >= rules.MIN_STALL_S)
        kept &= stop - first < len(self.values)
        if not kept.any():
            return [], self.values[:0]
        first, stop, duration_s = first[kept], stop[kept], duration_s[kept]
        usual_rows = self._usual_rows(first, stop)
        is_rest = np.maximum(self.steps[first], self.steps[stop]) <= 1.5 * self.resolution
        is_rest &= norms(self.values[first]) <= max_rest
        is_polled = (stop - first <= 2 * usual_rows) & (duration_s <= rules.MAX_POLLING_S)
        kept = np.where(is_rest, duration_s > _MAX_SKIPPED_S, ~is_polled)
        found = [
            (self.span(start, end), self._run(start, end, usual))
            for start, end, usual in zip(first[kept], stop[kept], usual_rows[kept], strict=True)
        ]
        return found, np.unique(self.values[first[is_rest]], axis=0)

    def _usual_rows(self, first: Indices, stop: Indices) -> Floats:
        """Return how often the readings beside each run occur, on the side where that is less."""
        changes = np.cumsum(self.steps > 0, dtype=np.int32)
        reach = (2 * (stop - first)).clip(16, 200)
        start, end = (first - reach).clip(0), (stop + reach).clip(max=len(self.values))
        before, after = (
            np.where(high > low, (high - low) / (changes[high] - changes[low]).clip(1), np.inf)
            for low, high in ((start, first), (stop, end))
        )
        return np.asarray(np.minimum(before, after))

    def _run(self, first: int, stop: int, usual_rows: float) -> Run:
        edges = []
        for side in (self.values[:first][::-1][:64], self.values[stop : stop + 64]):
            if len(side):
                beyond = (side != side[0]).any(axis=1).argmax()
                edges.append((_vector(side[0]), _vector(side[beyond])))
        duration_s = self.span(first, stop).duration_s
        value = _vector(self.values[first])
        return Run(value, int(stop - first), duration_s, float(usual_rows), self.resolution, edges)


def _gyro_stalls(gyro: _Readings, accel: _Readings | None) -> list[Span]:
    candidates, rest_values = gyro.candidates(rules.MAX_REST_RADS)
    if not candidates:
        return []
    peak_rads = float(max(gyro.values.max(), -gyro.values.min()))
    counts = Counter(run.value for _, run in candidates)
    settled = [run.value for _, run in candidates if run.has_settled]
    rest_values = np.unique(np.vstack([rest_values, *set(settled)]), axis=0)
    stalls, abrupt_stops = [], []
    for span, run in candidates:
        # Two stalls hardly ever hold the same reading, unless both give zeros.
        recurs = run.value != ZERO and counts[run.value] > 1
        if recurs and np.linalg.norm(run.value) > rules.MAX_REST_RADS and counts[run.value] > 3:
            continue  # A simulation moves at this constant rate in every stroke.
        # The reading that a sensor at rest starts with is its bias.
        is_bias = run.value != ZERO and span.start_s == gyro.time_s[0]
        is_known = (np.abs(rest_values - run.value).max(axis=1) <= 2.5 * run.resolution).any()
        accel_spread_ms2 = spread(accel.during(span)) if accel else 0.0
        if accel_spread_ms2 <= rules.MOVING_SPREAD_MS2 and _is_inserted_pause(run):
            continue
        max_stop_s = _TRUE_REST_S if accel_spread_ms2 else _MAX_ABRUPT_STOP_S
        is_brief = len(run.edges) == 2 and run.duration_s <= max_stop_s
        if rules.gyro_has_stalled(
            run,
            peak_rads=peak_rads,
            accel_spread_ms2=accel_spread_ms2,
            is_rest_value=bool(recurs or is_bias or is_known),
        ):
            stalls.append(span)
        elif rules.is_abrupt_stop(run) and (is_brief or (not accel and gyro.is_noisy)):
            abrupt_stops.append(span)
    return stalls + (abrupt_stops if len(abrupt_stops) <= rules.MAX_ABRUPT_STOPS else [])


def _is_inserted_pause(run: Run) -> bool:
    """Return whether a brisk movement resumes after a `run` of zeros exactly where it stopped.

    No movement was lost then, so the zeros are a halt that was spliced into a recording.
    """
    if run.value != ZERO or len(run.edges) < 2:
        return False
    (last, before_last), (first, second) = np.array(run.edges)
    change = np.linalg.norm(last - before_last)
    size = max(np.linalg.norm(last), np.linalg.norm(first))
    misses = np.linalg.norm([2 * last - before_last - first, 2 * first - second - last], axis=1)
    return bool(size > rules.MAX_REST_RADS and misses.max() < 0.3 * change + 0.01 * size)


def _accel_stalls(accel: _Readings, gyro: _Readings | None) -> list[Span]:
    stalls = []
    for span, run in accel.candidates(np.inf)[0]:
        if run.value == ZERO or span.end_s - accel.time_s[0] < _START_UP_S:
            continue
        tilt_rads = None
        if gyro and len(rates := gyro.during(span)):
            tilting = np.cross(rates, unit(np.array(run.value))).astype(np.float32)
            tilt_rads = float(np.linalg.norm(tilting.mean(axis=0))), spread(tilting)
        if rules.accel_has_stalled(run, tilt_rads) or _resumes_elsewhere(run):
            stalls.append(span)
    return stalls


def _resumes_elsewhere(run: Run) -> bool:
    """Return whether gravity's direction after a `run` shows a rotation that the run has hidden.

    The start of a movement can make the acceleration jump too, but that changes its size.
    """
    if not run.is_long or len(run.edges) < 2:
        return False
    near, far = run.edges[-1]
    jump_ms2 = rules.step(near, run.value) - 2 * rules.step(near, far)
    growth_ms2 = abs(np.linalg.norm(near) - np.linalg.norm(run.value))
    return bool(jump_ms2 > _ACCEL_JUMP_MS2 + growth_ms2)


def _lost_gravity(accel: _Readings) -> list[Span]:
    """Return the spans of zeros, however short, in an acceleration that otherwise has gravity."""
    x, y, z = accel.values.T
    is_zero = (x == 0) & (y == 0) & (z == 0)
    if not is_zero.any() or is_zero.all():
        return []
    others = np.flatnonzero(~is_zero)
    sizes_ms2 = norms(accel.values[others[:: -(-len(others) // _MAX_SAMPLED_ROWS)]])
    if np.median(sizes_ms2) < rules.GRAVITY_MS2 / 2:
        return []
    return [accel.span(first, stop) for first, stop in runs(is_zero)]


def spread(values: Floats32) -> float:
    """Return the root mean square distance of the rows of `values` from their mean, or 0."""
    sampled = values[:: 1 + 2 * (len(values) // _MAX_SAMPLED_ROWS)].astype(np.float64)
    return float(np.sqrt(sampled.var(axis=0).sum())) if len(sampled) else 0.0


def _is_held(values: Floats32) -> bool:
    """Return whether `values` are all equal, and are either several rows or zeros."""
    return bool(
        len(values) and (values == values[0]).all() and (len(values) > 1 or not values.any())
    )


def _vector(reading: Floats32) -> Vector:
    return to_vector(reading.astype(np.float64))
