"""A sensor's orientation: the rotation from its axes to East-North-Up."""

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import blocks
from kinetar.errors import InputError, require
from kinetar.orientation.causal import RATE_HZ, CausalTracker, samples_of
from kinetar.orientation.filters import FilterName
from kinetar.orientation.motion import track
from kinetar.recording import Sensor
from kinetar.signals.grid import resample
from kinetar.signals.quality import usable, without_foreign

__all__ = ["orient"]

_LOWEST_RATE_HZ = 2.0  # Milliseconds taken for seconds put even 1 kHz under this.


def orient(sensor: Sensor, *, filter: FilterName = "vqf", causal: bool = False) -> Rotation:
    """One rotation per sample, in the order given.

    Without a magnetometer the heading is arbitrary. Without an accelerometer the first sample
    counts as level. With `causal`, a rotation depends on no later sample, as in a live stream.
    """
    require(sensor, Sensor, "kinetar.read(path)")
    clean, _ = usable(sensor)
    if clean.accel_ms2 is None and without_foreign(sensor).accel_ms2 is not None:
        raise InputError(
            "The acceleration is not in m/s², or gravity was removed from it: "
            "give --accel-unit, or leave it out."
        )
    origin_s = float(clean.time_s.min())
    signals = resample(clean, origin_s)  # It also refuses what no filter could follow.
    if signals.sensor_rate_hz < _LOWEST_RATE_HZ:
        raise InputError(
            f"The samples are {1 / signals.sensor_rate_hz:.3g} s apart: give time in seconds."
        )
    time_s = sensor.time_s - origin_s
    if not causal:
        return track(signals, filter, compass=True).at(time_s)

    tracker = CausalTracker(origin_s, filter)
    stretches = (s for rows in blocks(len(clean)) for s in tracker.push(samples_of(clean, rows)))
    if not (parts := [stretch.as_rows() for stretch in stretches]):
        return track(signals, filter, compass=True).at(time_s)
    ticks, gyro_rads, xyzw = np.hsplit(np.vstack(parts), [1, 4])
    ticks_s = ticks[:, 0] / RATE_HZ
    latest = (np.searchsorted(ticks_s, time_s + 1e-8, side="right") - 1).clip(0)
    since_s = (time_s - ticks_s[latest]).clip(0, 1 / RATE_HZ)
    orientation, gyro_rads = Rotation.from_quat(xyzw[latest]), gyro_rads[latest]
    return orientation * Rotation.from_rotvec(gyro_rads * since_s[:, None])
