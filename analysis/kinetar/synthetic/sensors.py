"""Simulates what a sensor reads along a trajectory, with noise, bias, jitter and saturation."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import g
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.orientation.filters import UP
from kinetar.recording import Sensor
from kinetar.signals.resampling import interpolate_linearly
from kinetar.synthetic.kinematics import Trajectory

_EARTH_FIELD_UT = np.array([0.0, 20.0, -44.0])


@dataclass(frozen=True, kw_only=True)
class Device:
    """The sample rate and the errors of a simulated sensor.

    Attributes:
        rate_hz: The number of samples per second.
        jitter_s: The standard deviation of each sample's time.
        gyro_bias_deg_s: The largest constant error of each of the gyroscope's axes.
        gyro_noise_deg_s: The standard deviation of the gyroscope's noise.
        gyro_range_deg_s: The rate at which the gyroscope saturates.
        accel_noise_ms2: The standard deviation of the accelerometer's noise.
        magnetometer: Whether the sensor also measures the earth's magnetic field.
    """

    rate_hz: float
    jitter_s: float = 0.0
    gyro_bias_deg_s: float = 0.5
    gyro_noise_deg_s: float = 0.15
    gyro_range_deg_s: float = 2000.0
    accel_noise_ms2: float = 0.03
    magnetometer: bool = False


PHONE = Device(rate_hz=60, jitter_s=0.001, gyro_bias_deg_s=1.5)
MARG = Device(rate_hz=100, magnetometer=True)


def sense(
    path: Trajectory, heading: Rotation, device: Device, random: np.random.Generator
) -> Sensor:
    """Derive all of a sensor's readings from one trajectory, so that they agree with each other.

    Args:
        path: The trajectory of the sensor and of the segment that carries it.
        heading: The rotation about the vertical from the person's frame to East-North-Up.
        device: The sensor's rate and errors.
        random: The source of the mounting angle and of the errors.
    """
    step_s = path.time_s[1] - path.time_s[0]
    to_world = heading * path.rotation * Rotation.random(rng=random)
    turns = (to_world[:-2].inv() * to_world[2:]).as_rotvec()
    gyro_rads = np.pad(turns / (2 * step_s), ((1, 1), (0, 0)), mode="edge")
    velocity_ms = np.gradient(heading.apply(path.position_m), step_s, axis=0)
    accel_ms2 = to_world.inv().apply(np.gradient(velocity_ms, step_s, axis=0) + g * UP)

    time_s = np.arange(0, path.time_s[-1], 1 / device.rate_hz)
    time_s[1:] += random.normal(0, device.jitter_s, len(time_s) - 1)

    def sample(values: Floats, noise: float) -> Floats:
        exact = interpolate_linearly(path.time_s, values, time_s)
        return exact + random.normal(0, noise, exact.shape)

    limit_rads = np.radians(device.gyro_range_deg_s)
    gyro_rads += np.radians(device.gyro_bias_deg_s) * random.uniform(-1, 1, 3)
    return Sensor(
        time_s,
        accel_ms2=sample(accel_ms2, device.accel_noise_ms2),
        gyro_rads=sample(gyro_rads, np.radians(device.gyro_noise_deg_s)).clip(
            -limit_rads, limit_rads
        ),
        mag_ut=sample(to_world.inv().apply(_EARTH_FIELD_UT), 0.4) if device.magnetometer else None,
    )
