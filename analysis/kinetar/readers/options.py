"""Options with which a user supplies or overrides what a file says about its columns."""

from dataclasses import dataclass
from typing import Literal, get_args

from kinetar.errors import InputError

TimeUnit = Literal["s", "ms", "us", "ns"]
AccelUnit = Literal["m/s2", "g", "mg"]
GyroUnit = Literal["rad/s", "deg/s", "mdeg/s"]
Gravity = Literal["included", "removed"]
Signs = Literal["standard", "ios"]

_CHOICES = {
    "time_unit": TimeUnit,
    "accel_unit": AccelUnit,
    "gyro_unit": GyroUnit,
    "gravity": Gravity,
    "signs": Signs,
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each overrides what the file says. A column is given by its heading, or its number from 1."""

    device: str | None = None
    """Which of several sensors: its name or number as `inspect` shows it."""
    time: str | None = None
    time_unit: TimeUnit | None = None
    rate_hz: float | None = None
    """Replaces the clock: the rows are this far apart."""
    accel: tuple[str, ...] | None = None
    """The columns of x, y and z."""
    accel_unit: AccelUnit | None = None
    gravity: Gravity | None = None
    signs: Signs | None = None
    """With `ios`, acceleration is -9.8 along "up" at rest."""
    gyro: tuple[str, ...] | None = None
    gyro_unit: GyroUnit | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *get_args(choices)):
                raise InputError(
                    f"--{name.replace('_', '-')} cannot be {value!r}: "
                    f"use {', '.join(get_args(choices))}."
                )
        for name in ("accel", "gyro"):
            columns = getattr(self, name)
            if columns is not None and (isinstance(columns, str) or len({*columns}) != 3):
                raise InputError(f"--{name} takes three different columns: those of x, y and z.")
        if self.rate_hz is not None and not 0.1 <= self.rate_hz <= 1e5:
            raise InputError("--rate is in Hz: give a number from 0.1 to 100,000.")
        if self.rate_hz and (self.time or self.time_unit):
            raise InputError("--rate replaces the clock: leave out --time and --time-unit, or it.")

    @property
    def names_columns(self) -> bool:
        """Whether the options name the accelerometer's or the gyroscope's columns."""
        return bool(self.accel or self.gyro)
