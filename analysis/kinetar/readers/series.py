"""Readings between the table and the `Sensor`: each kind still on its own clock."""

from dataclasses import dataclass, field
from enum import IntEnum, auto

import numpy as np

from kinetar.arrays import Floats, Floats32, Mask, blocks
from kinetar.caveats import Caveat
from kinetar.signals import clock


class Kind(IntEnum):
    """The raw ones are uncalibrated, and serve only in the absence of the others."""

    GYRO = auto()
    ACCEL = auto()
    LINEAR = auto()
    GRAVITY = auto()
    FIELD = auto()
    RAW_GYRO = auto()
    RAW_ACCEL = auto()
    RAW_FIELD = auto()
    # The Movella DOT's, from which its format derives the above.
    QUATERNION = auto()
    EULER = auto()
    FREE_ACCEL = auto()
    DELTA_QUATERNION = auto()
    DELTA_VELOCITY = auto()

    @property
    def is_acceleration(self) -> bool:
        return self in (Kind.ACCEL, Kind.LINEAR, Kind.GRAVITY, Kind.RAW_ACCEL)

    @property
    def is_rate(self) -> bool:
        return self in (Kind.GYRO, Kind.RAW_GYRO)

    def is_superseded(self, present: set["Kind"]) -> bool:
        if self in (Kind.LINEAR, Kind.GRAVITY):
            return Kind.ACCEL in present
        if self is Kind.RAW_ACCEL:
            return Kind.ACCEL in present or {Kind.LINEAR, Kind.GRAVITY} <= present
        return {Kind.RAW_GYRO: Kind.GYRO, Kind.RAW_FIELD: Kind.FIELD}.get(self) in present


@dataclass(frozen=True, eq=False)
class Series:
    """Series of one table share their `time_s`, so it is never changed in place."""

    time_s: Floats
    values: Floats32

    def __mul__(self, factor: float) -> "Series":
        return Series(self.time_s, self.values * np.float32(factor))

    def only(self, rows: Mask) -> "Series":
        return self if rows.all() else Series(self.time_s[rows], self.values[rows])

    def present(self) -> "Series":
        return self.only(np.isfinite(self.values).all(axis=1) & np.isfinite(self.time_s))

    def ordered(self) -> "Series":
        if (self.time_s[1:] >= self.time_s[:-1]).all():
            return self
        order = np.argsort(self.time_s, kind="stable")
        return Series(self.time_s[order], self.values[order])

    def at(self, time_s: Floats) -> Floats32:
        """NaN where the nearest reading is farther off than one that bridges a gap would be."""
        own = self.present()
        if np.array_equal(own.time_s, time_s):
            return own.values
        own = own.ordered()
        times, last = own.time_s, len(own.time_s) - 1
        reach_s = clock.longest_bridged_step_s(clock.usual_step_s(times)) / 2
        result = np.full((len(time_s), own.values.shape[1]), np.nan, np.float32)
        for rows in blocks(len(time_s) if len(times) else 0):
            wanted_s = time_s[rows]
            after = np.searchsorted(times, wanted_s).clip(max=last)
            before = (after - 1).clip(0)
            since_s, until_s = wanted_s - times[before], times[after] - wanted_s
            share = (since_s / np.maximum(since_s + until_s, 1e-12)).clip(0, 1)[:, None]
            between = (1 - share) * own.values[before] + share * own.values[after]
            near = np.minimum(np.abs(since_s), np.abs(until_s)) <= reach_s
            result[rows][near] = between[near]
        return result


@dataclass
class Device:
    """All that one device recorded."""

    series: dict[Kind, Series] = field(default_factory=dict)
    caveats: set[Caveat] = field(default_factory=set)
    ios_signs: bool = False
    role: str = ""
    """Such as "watch". It is shown, so it must never come from the file."""
