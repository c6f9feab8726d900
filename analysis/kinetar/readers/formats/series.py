"""Intermediate readings, which are in SI units but do not yet share their timestamps."""

from dataclasses import dataclass, field
from enum import IntEnum, auto

import numpy as np

from kinetar.arrays import Floats, Floats32, Mask, blocks
from kinetar.caveats import Caveat
from kinetar.signals import clock


class Kind(IntEnum):
    """The quantity that a series measures.

    `ACCEL` includes gravity, `LINEAR` excludes it, and `FIELD` is the magnetic field. The `RAW_`
    kinds are uncalibrated, and are used only if the calibrated ones are absent.
    """

    GYRO = auto()
    ACCEL = auto()
    LINEAR = auto()
    GRAVITY = auto()
    FIELD = auto()
    RAW_GYRO = auto()
    RAW_ACCEL = auto()
    RAW_FIELD = auto()
    # Only the Movella DOT has these kinds. Its format derives the kinds above from them.
    QUATERNION = auto()
    EULER = auto()
    FREE_ACCEL = auto()
    DELTA_QUATERNION = auto()
    DELTA_VELOCITY = auto()

    @property
    def is_acceleration(self) -> bool:
        """Whether this is an acceleration in the sensor's axes, in m/s²."""
        return self in (Kind.ACCEL, Kind.LINEAR, Kind.GRAVITY, Kind.RAW_ACCEL)

    @property
    def is_rate(self) -> bool:
        """Whether this is an angular rate, in rad/s."""
        return self in (Kind.GYRO, Kind.RAW_GYRO)

    def is_superseded(self, present: set["Kind"]) -> bool:
        """Return whether a better kind among those `present` makes this one unnecessary."""
        if self in (Kind.LINEAR, Kind.GRAVITY):
            return Kind.ACCEL in present
        if self is Kind.RAW_ACCEL:
            return Kind.ACCEL in present or {Kind.LINEAR, Kind.GRAVITY} <= present
        return {Kind.RAW_GYRO: Kind.GYRO, Kind.RAW_FIELD: Kind.FIELD}.get(self) in present


@dataclass(frozen=True, eq=False)
class Series:
    """Readings of one kind, with their timestamps.

    Attributes:
        time_s: The timestamps. Series from one table share this array, so it must never be modified
            in place.
        values: The readings, of shape (samples, axes), with NaN where one is missing.
    """

    time_s: Floats
    values: Floats32

    def __mul__(self, factor: float) -> "Series":
        return Series(self.time_s, self.values * np.float32(factor))

    def select(self, rows: Mask) -> "Series":
        """Return the samples for which the mask `rows` is true."""
        return self if rows.all() else Series(self.time_s[rows], self.values[rows])

    def without_missing(self) -> "Series":
        """Return the samples whose timestamp and values are all finite."""
        return self.select(np.isfinite(self.values).all(axis=1) & np.isfinite(self.time_s))

    def sorted_by_time(self) -> "Series":
        """Return the samples in order of time."""
        if (self.time_s[1:] >= self.time_s[:-1]).all():
            return self
        order = np.argsort(self.time_s, kind="stable")
        return Series(self.time_s[order], self.values[order])

    def interpolate(self, time_s: Floats) -> Floats32:
        """Return the readings interpolated linearly at `time_s`.

        The result is NaN where the nearest reading is more than half of the longest bridgeable gap
        away, so that missing data is not invented.
        """
        valid = self.without_missing()
        if np.array_equal(valid.time_s, time_s):
            return valid.values
        valid = valid.sorted_by_time()
        times, last = valid.time_s, len(valid.time_s) - 1
        max_distance_s = clock.max_interpolated_step_s(clock.sampling_step_s(times)) / 2
        result = np.full((len(time_s), valid.values.shape[1]), np.nan, np.float32)
        for rows in blocks(len(time_s) if len(times) else 0):
            wanted_s = time_s[rows]
            after = np.searchsorted(times, wanted_s).clip(max=last)
            before = (after - 1).clip(0)
            since_s, until_s = wanted_s - times[before], times[after] - wanted_s
            weight = (since_s / np.maximum(since_s + until_s, 1e-12)).clip(0, 1)[:, None]
            interpolated = (1 - weight) * valid.values[before] + weight * valid.values[after]
            near = np.minimum(np.abs(since_s), np.abs(until_s)) <= max_distance_s
            result[rows][near] = interpolated[near]
        return result


@dataclass
class Device:
    """Everything that one device recorded.

    Attributes:
        series: The readings, by kind.
        caveats: The assumptions made so far in reading them.
        ios_signs: Whether the acceleration has the reversed signs of iOS.
        role: `phone`, `watch` or empty. Users see it, so it must never be text from the file, which
            might identify the device.
    """

    series: dict[Kind, Series] = field(default_factory=dict)
    caveats: set[Caveat] = field(default_factory=set)
    ios_signs: bool = False
    role: str = ""


Block = dict[str, Device]
"""The readings in a stretch of a file, by its name for each device, or by "" for the only one.

The blocks of a file follow each other. Series that share their timestamps share one array.
"""
