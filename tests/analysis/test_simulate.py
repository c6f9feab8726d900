import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from kinetar.simulate import Device, Turning, simulate
from tests.support.poses import rms_deg

PERFECT = Device(
    rate_hz=500, gyro_bias_deg_s=0, gyro_noise_deg_s=0, accel_noise_ms2=0, magnetometer=True
)


def test_the_seed_decides_everything():
    first, again, other = (simulate(seed=seed).recording.sensors["forearm"] for seed in (3, 3, 4))
    assert_array_equal(first.gyro_rads, again.gyro_rads)
    assert not np.allclose(first.accel_ms2[0], other.accel_ms2[0], atol=0.5)


@pytest.mark.parametrize("placement", ["forearm", "upperarm"])
def test_dead_reckoning_on_the_readings_brings_the_arm_back_to_the_thigh(placement):
    truth = simulate(Turning(cycles=3, tremor_deg=2), device=PERFECT, upper_arm=True)
    sensor = truth.recording.sensors[placement]
    turned = [Rotation.identity()]
    for step in Rotation.from_rotvec((sensor.gyro_rads[1:] + sensor.gyro_rads[:-1]) / 2 / 500):
        turned.append(turned[-1] * step)
    turned = Rotation.concatenate(turned)

    segment = truth.segments[placement]
    assert (
        np.degrees(np.abs(turned.magnitude() - (segment[0].inv() * segment).magnitude())).max()
        < 0.3
    )
    assert rms_deg(turned) > 20
    assert turned.apply(sensor.mag_ut.copy()).std(axis=0).max() < 0.5

    force = turned.apply(sensor.accel_ms2.copy())
    up = force.mean(axis=0)
    velocity = cumulative_trapezoid(force - up, dx=1 / 500, axis=0)
    height_m = (
        cumulative_trapezoid(velocity - velocity.mean(axis=0), dx=1 / 500, axis=0) @ up / 9.81
    )
    assert np.linalg.norm(up) == pytest.approx(9.81, abs=0.02)
    assert height_m.max() == pytest.approx({"forearm": 0.31, "upperarm": 0.13}[placement], abs=0.05)
