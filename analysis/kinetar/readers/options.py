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
    """Overrides for reading a file whose columns, units or sample rate are not detected.

    Every option is None by default, which means that it is detected from the file. An option that
    is set overrides the file. A column is identified by its heading or by its number, counted from
    1 and given as a string.

    Raises:
        InputError: If a value is invalid, or if `rate_hz` is combined with `time` or `time_unit`.
    """

    device: str | None = None
    """The sensor to read if there are several: its name or number as `inspect` shows it."""
    time: str | None = None
    """The column that holds the timestamps."""
    time_unit: TimeUnit | None = None
    """The unit of the timestamps."""
    rate_hz: float | None = None
    """A fixed sample rate from 0.1 to 100,000 Hz, to be used instead of any timestamps."""
    accel: tuple[str, ...] | None = None
    """The accelerometer's x, y and z columns."""
    accel_unit: AccelUnit | None = None
    """The unit of the accelerometer's columns."""
    gravity: Gravity | None = None
    """Whether the acceleration includes gravity, or the device has removed it."""
    signs: Signs | None = None
    """The sign convention. At rest, an upward axis reads +9.8 m/s², or -9.8 m/s² with `ios`."""
    gyro: tuple[str, ...] | None = None
    """The gyroscope's x, y and z columns."""
    gyro_unit: GyroUnit | None = None
    """The unit of the gyroscope's columns."""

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
