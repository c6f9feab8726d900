"""The public function that gives a sensor's orientation at each of its samples."""

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import blocks
from kinetar.errors import InputError, require
from kinetar.orientation.causal import RATE_HZ, CausalTracker, samples_of
from kinetar.orientation.filters import FilterName
from kinetar.orientation.motion import track
from kinetar.orientation.stray_times import StrayTimeGate
from kinetar.recording import Sensor
from kinetar.signals.quality import clean, clock_jump_notices, without_mismatched, without_stalls
from kinetar.signals.resampling import resample

# If times in milliseconds are mistaken for seconds, even 1 kHz falls under this rate.
_MIN_RATE_HZ = 2.0


def orient(sensor: Sensor, *, filter: FilterName = "vqf", causal: bool = False) -> Rotation:
    """Estimate the rotation from a sensor's axes to East-North-Up.

    Without a magnetometer the heading is arbitrary. Without an accelerometer the first sample
    counts as level.

    Args:
        sensor: A sensor with a gyroscope.
        filter: The orientation filter, `vqf` or `madgwick`.
        causal: Whether a rotation may depend only on earlier samples, as in a live stream.

    Returns:
        One rotation for each sample, in the order in which the sensor holds them.

    Raises:
        InputError: The filter is unknown, there is no gyroscope, there are too few samples, the
            clock was put back, or the units of time or acceleration are implausible.
    """
    require(sensor, Sensor, "kinetar.read(path)")
    if sensor.landmarks is not None:
        raise InputError("These are a hand's landmarks, and have no orientation: use `animate`.")
    # A turntable gives a constant rate, so only stalls are removed, and no sensor counts as dead.
    # The causal filter finds the stalls itself.
    cleaned, _ = clean(sensor if causal else without_stalls(sensor), find_faults=False)
    if cleaned.accel_ms2 is None and without_mismatched(sensor).accel_ms2 is not None:
        raise InputError(
            "The acceleration is not in m/s², or gravity was removed from it: "
            "give --accel-unit, or leave it out."
        )
    if jumps := clock_jump_notices(cleaned):
        raise InputError(jumps[0].message)
    origin_s = float(cleaned.time_s.min())
    signals = resample(cleaned, origin_s)  # The causal path needs this call for its checks.
    if signals.sensor_rate_hz < _MIN_RATE_HZ:
        raise InputError(
            f"The samples are {1 / signals.sensor_rate_hz:.3g} s apart: give time in seconds."
        )
    time_s = sensor.time_s - origin_s
    if not causal:
        return track(signals, filter, use_magnetometer=True).at(time_s)

    tracker, gate = CausalTracker(origin_s, filter), StrayTimeGate()
    batches = (b for rows in blocks(len(cleaned)) for _, b in gate.push(samples_of(cleaned, rows)))
    if not (parts := [block.as_rows() for batch in batches for block in tracker.push(batch)]):
        return track(signals, filter, use_magnetometer=True).at(time_s)
    ticks, gyro_rads, xyzw = np.hsplit(np.vstack(parts), [1, 4])
    ticks_s = ticks[:, 0] / RATE_HZ
    latest = (np.searchsorted(ticks_s, time_s + 1e-8, side="right") - 1).clip(0)
    since_s = (time_s - ticks_s[latest]).clip(0, 1 / RATE_HZ)
    orientation, gyro_rads = Rotation.from_quat(xyzw[latest]), gyro_rads[latest]
    return orientation * Rotation.from_rotvec(gyro_rads * since_s[:, None])
