"""Sensors and recordings: the validated input of every analysis."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from types import MappingProxyType
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from kinetar.arrays import Floats, Floats32, Indices, Mask
from kinetar.caveats import Caveat
from kinetar.errors import InputError, require

LANDMARKS = 21
"""The points of a tracked hand, in MediaPipe's order: the wrist, then four for each digit."""
LANDMARK_COLUMNS = tuple(f"{axis}{number}" for number in range(LANDMARKS) for axis in "xyz")
HEIGHT_RANGE_M = (1.0, 2.5)

_ALIASES = {
    "wrist": "forearm", "finger": "index", "indexfinger": "index", "leg": "thigh",
    "ankle": "shin", "shank": "shin", "lowerleg": "shin", "upperleg": "thigh",
    "lumbar": "lowerback", "upperback": "chest", "hip": "pelvis",
}  # fmt: skip


class _Choice(StrEnum):
    """An enumeration that accepts any capitals, separators, a side at the end, and `_ALIASES`."""

    @classmethod
    def _missing_(cls, value: object) -> Self:
        spelling = re.sub("[-_ ]", "", str(value).strip().lower())
        spelling = re.sub("^(.+)(left|right)$", r"\2\1", spelling)
        part = re.sub("^(left|right)", "", spelling)
        for member in cls:
            if member.value == spelling.removesuffix(part) + _ALIASES.get(part, part):
                return member
        raise InputError(f"Unknown {cls.__name__.lower()} {value!r}: use {', '.join(cls)}.")


class Side(_Choice):
    """The side of the patient's body."""

    LEFT = "left"
    RIGHT = "right"


class Support(_Choice):
    """The most help that a person says they used in a standing task. No sensor can see it."""

    NONE = "none"
    HANDS = "hands"
    """They pushed themselves up with their hands, or held on to furniture."""
    AID = "aid"
    """They used a stick, a crutch or a walking frame."""
    HELPER = "helper"
    """Another person held or lifted them."""


class Placement(_Choice):
    """The body segment that carries a sensor. A wrist counts as forearm, and an ankle as shin.

    A limb's segment without a side lies on the side that the task is done with. The placements
    that name a side let one recording hold both arms or both legs.
    """

    HAND = "hand"
    FOREARM = "forearm"
    UPPERARM = "upperarm"
    INDEX = "index"
    THUMB = "thumb"
    THIGH = "thigh"
    FOOT = "foot"
    SHIN = "shin"

    HEAD = "head"
    CHEST = "chest"
    LOWERBACK = "lowerback"
    PELVIS = "pelvis"
    POCKET = "pocket"
    """A front pocket of the trousers, which moves with the thigh."""

    CAMERA = "camera"
    """Not on the body: a camera that tracks the hand, and gives its landmarks."""

    LEFT_HAND = "lefthand"
    LEFT_FOREARM = "leftforearm"
    LEFT_UPPERARM = "leftupperarm"
    LEFT_INDEX = "leftindex"
    LEFT_THUMB = "leftthumb"
    LEFT_THIGH = "leftthigh"
    LEFT_FOOT = "leftfoot"
    LEFT_SHIN = "leftshin"

    RIGHT_HAND = "righthand"
    RIGHT_FOREARM = "rightforearm"
    RIGHT_UPPERARM = "rightupperarm"
    RIGHT_INDEX = "rightindex"
    RIGHT_THUMB = "rightthumb"
    RIGHT_THIGH = "rightthigh"
    RIGHT_FOOT = "rightfoot"
    RIGHT_SHIN = "rightshin"


@dataclass(frozen=True, init=False, eq=False)
class Sensor:
    """One device's samples as they were received: uneven, repeated and unordered ones included.

    NaN marks a missing value. Readings are kept in single precision, which is finer than any
    sensor, so that a file, a stream and the store hold the very same numbers. The arrays are
    read-only, and an inertial quantity without any reading is None.

    Args:
        time_s: The time of each sample in seconds, on any clock.
        accel_ms2: Acceleration in m/s², shaped (samples, 3), with +9.8 along "up" at rest.
        gyro_rads: Angular velocity in rad/s, shaped (samples, 3).
        mag_ut: The magnetic field in µT, shaped (samples, 3).
        landmarks: Instead of the three above, the points of a hand that a camera tracked, shaped
            (samples, 21, 3). In any one unit, x runs right, y down and z away from the camera.
        caveats: The codes of the warnings that reading the file gave. Assessments repeat them.

    Raises:
        InputError: There are no samples, a time is not finite, an array has the wrong shape, or
            there are neither landmarks nor an accelerometer's or a gyroscope's readings, or both.
    """

    time_s: Floats
    accel_ms2: Floats32 | None
    gyro_rads: Floats32 | None
    mag_ut: Floats32 | None
    caveats: tuple[Caveat, ...]
    landmarks: Floats32 | None

    def __init__(
        self,
        time_s: ArrayLike,
        *,
        accel_ms2: ArrayLike | None = None,
        gyro_rads: ArrayLike | None = None,
        mag_ut: ArrayLike | None = None,
        landmarks: ArrayLike | None = None,
        caveats: Iterable[Caveat] = (),
    ) -> None:
        object.__setattr__(self, "caveats", tuple(sorted(set(map(Caveat, caveats)))))
        times = np.array(time_s, dtype=np.float64, copy=_must_copy(time_s))
        if times.ndim != 1 or times.size == 0:
            raise InputError("There are no samples: give one time for each, in seconds.")
        if not np.isfinite(times).all():
            raise InputError("A sample's time is not a number: leave that sample out.")
        times.flags.writeable = False
        object.__setattr__(self, "time_s", times)
        triples = {"accel_ms2": accel_ms2, "gyro_rads": gyro_rads, "mag_ut": mag_ut}
        for name, values in triples.items():
            readings = _readings(name, values, (times.size, 3))
            is_absent = readings is None or np.isnan(readings[:, 0]).all()
            object.__setattr__(self, name, None if is_absent else readings)
        shape = (times.size, LANDMARKS, 3)
        object.__setattr__(self, "landmarks", _readings("landmarks", landmarks, shape))
        if landmarks is not None:
            if any(getattr(self, name) is not None for name in triples):
                raise InputError("A camera has no inertial readings: give those as another sensor.")
        elif self.accel_ms2 is None and self.gyro_rads is None:
            raise InputError(
                "There are no accelerometer or gyroscope readings: record at least one of them."
            )

    def __len__(self) -> int:
        return self.time_s.size


def part_of(sensor: Sensor, rows: Mask | Indices | slice, shift_s: float = 0) -> Sensor:
    """Return the selected `rows` of `sensor`, with `shift_s` added to their times."""
    arrays = {
        name: readings[rows]
        for name in ("accel_ms2", "gyro_rads", "mag_ut", "landmarks")
        if (readings := getattr(sensor, name)) is not None
    }
    return Sensor(sensor.time_s[rows] + shift_s, caveats=sensor.caveats, **arrays)


def _must_copy(values: ArrayLike) -> bool | None:
    """Share a read-only array instead of copying it, since a day's samples are large."""
    return None if isinstance(values, np.ndarray) and not values.flags.writeable else True


def _readings(name: str, values: ArrayLike | None, shape: tuple[int, ...]) -> Floats32 | None:
    """Validate one quantity's readings. A sample that lacks any value becomes missing."""
    if values is None:
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        readings = np.array(values, dtype=np.float32, copy=_must_copy(values))
    if readings.shape != shape:
        raise InputError(f"{name} has shape {readings.shape}: it must be {shape}.")
    # Testing row by row is far slower, and most recordings lack nothing.
    if not (is_finite := np.isfinite(readings)).all():
        incomplete = ~is_finite.all(axis=tuple(range(1, len(shape))), keepdims=True)
        if not np.isnan(readings[incomplete.ravel()]).all():
            readings = np.where(incomplete, np.float32("nan"), readings)
    readings.flags.writeable = False
    return readings


def _placement_of(sensor: Sensor, named: Placement) -> Placement:
    require(sensor, Sensor, "kinetar.read(path)")
    if sensor.landmarks is not None:
        return Placement.CAMERA
    if named is Placement.CAMERA:
        raise InputError(
            "The placement camera takes a hand's landmarks: say where this sensor was."
        )
    return named


@dataclass(frozen=True, init=False, eq=False)
class Recording:
    """One or more sensors on a person's body, on a shared clock.

    Args:
        sensors: The sensors by their placement, which is a `Placement` or its name. A sensor with
            landmarks is always placed at `camera`, whichever placement is named.
        phone_in_palm: Whether the sensor on the hand is a phone with its back against the palm, so
            that its z axis points out of the palm. Knowing this makes the detected side reliable.
        height_m: The person's height. The standing tasks need it for speed and stride length.
        support: The help that the person used in a standing task, or None if they did not say.

    Raises:
        InputError: There is no sensor, a placement or the support is unknown, two names mean one
            placement, the sensor at `camera` has no landmarks, or the height is implausible.
        TypeError: A value is not a `Sensor`.
    """

    sensors: Mapping[Placement, Sensor]
    phone_in_palm: bool
    height_m: float | None
    support: Support | None

    def __init__(
        self,
        sensors: Mapping[Placement, Sensor] | Mapping[str, Sensor],
        *,
        phone_in_palm: bool = False,
        height_m: float | None = None,
        support: Support | str | None = None,
    ) -> None:
        require(sensors, Mapping, "{placement: sensor}")
        placed = {
            _placement_of(sensor, Placement(name)): sensor for name, sensor in sensors.items()
        }
        if not placed:
            raise InputError("A recording needs at least one sensor.")
        if len(placed) < len(sensors):
            raise InputError("Two sensors have the same placement: give each its own.")
        if height_m is not None and not HEIGHT_RANGE_M[0] <= height_m <= HEIGHT_RANGE_M[1]:
            raise InputError(f"The height is {height_m:g} m: give it in metres, such as 1.72.")
        object.__setattr__(self, "sensors", MappingProxyType(placed))
        object.__setattr__(self, "phone_in_palm", phone_in_palm)
        object.__setattr__(self, "height_m", height_m)
        object.__setattr__(self, "support", None if support is None else Support(support))

    def __reduce__(self) -> tuple[Callable[..., Self], tuple[dict[Placement, Sensor]]]:
        # A mapping proxy cannot be pickled, which sending it to a worker process requires.
        facts = {name: value for name, value in vars(self).items() if name != "sensors"}
        return partial(type(self), **facts), (dict(self.sensors),)
