"""One device's sensors, each on its own clock, as one `Sensor`."""

from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Floats
from kinetar.errors import InputError
from kinetar.recording import Sensor
from kinetar.signals import clock
from kinetar.signals.grid import interpolate_linearly


@dataclass(frozen=True, eq=False)
class Series:
    """One triple's readings, by rising time."""

    time_s: Floats
    xyz: Floats

    def __mul__(self, factor: float) -> "Series":
        return Series(self.time_s, self.xyz * factor)

    def __add__(self, other: "Series") -> "Series":
        return Series(self.time_s, self.xyz + other.at(self.time_s))

    def at(self, time_s: Floats) -> Floats:
        """NaN where the nearest reading is farther off than one that bridges a gap would be."""
        times = self.time_s
        step_s = float(np.median(np.diff(times))) if len(times) > 1 else 0.0
        after = np.searchsorted(times, time_s).clip(max=len(times) - 1)
        distance_s = np.minimum(*(np.abs(times[i] - time_s) for i in (after, (after - 1).clip(0))))
        values = interpolate_linearly(times, self.xyz, time_s)
        values[distance_s > clock.longest_bridged_step_s(step_s) / 2] = np.nan
        return values


def merge(*, accel_ms2: Series | None, gyro_rads: Series | None, mag_ut: Series | None) -> Sensor:
    """On the gyroscope's clock, since its readings bear interpolation least."""
    lead = gyro_rads or accel_ms2
    if lead is None:
        raise InputError(
            "There are no accelerometer or gyroscope readings: record at least one of them."
        )
    accel, gyro, mag = (
        None if series is None else series.xyz if series is lead else series.at(lead.time_s)
        for series in (accel_ms2, gyro_rads, mag_ut)
    )
    return Sensor(lead.time_s, accel_ms2=accel, gyro_rads=gyro, mag_ut=mag)
