import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from kinetar import InputError, Sensor, orient
from kinetar.orientation.causal import CausalTracker, samples_of
from kinetar.simulate import MARG, Device, Turning, simulate
from tests.support.poses import rms_deg
from tests.support.recordings import changed

METHODS = [{}, {"causal": True}, {"filter": "madgwick"}, {"filter": "madgwick", "causal": True}]
START = Rotation.from_euler("ZYX", [130, -25, 60], degrees=True)


def rocking(rate_hz=100, bias_deg_s=0.0):
    """Three seconds at rest, then to and fro about one axis; and the true orientation."""
    time_s = np.arange(0, 10, 1 / rate_hz)
    since_s, axis = (time_s - 3).clip(0), np.array([0.6, 0.0, 0.8])
    truth = START * Rotation.from_rotvec(np.outer(1 - np.cos(2 * since_s), axis))
    sensor = Sensor(
        time_s,
        accel_ms2=truth.inv().apply([0, 0, 9.81]),
        gyro_rads=np.outer(2 * np.sin(2 * since_s), axis) + np.radians(bias_deg_s),
        mag_ut=truth.inv().apply([0, 20, -44]),
    )
    return sensor, truth


@pytest.mark.parametrize("method", METHODS, ids=str)
@pytest.mark.parametrize("rate_hz", [50, 400])
def test_every_filter_gives_east_north_up(method, rate_hz):
    sensor, truth = rocking(rate_hz)
    assert rms_deg(orient(sensor, **method) * truth.inv()) < 1


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_without_a_magnetometer_only_the_heading_is_arbitrary(method):
    sensor, truth = rocking()
    error = orient(changed(sensor, mag_ut=None), **method) * truth.inv()
    assert rms_deg(error * error.mean().inv()) < 1
    assert error.mean().apply([0, 0, 1])[2] > np.cos(np.radians(1))


def test_an_offset_beyond_vqfs_own_limit_is_measured_at_rest():
    sensor, truth = rocking(bias_deg_s=5)
    error = orient(changed(sensor, mag_ut=None)) * truth.inv()
    assert rms_deg(error * error.mean().inv()) < 1


def test_rows_come_back_in_the_order_given():
    sensor, truth = rocking()
    rows = np.random.default_rng(0).permutation(np.r_[: len(sensor), 400:450])
    assert rms_deg(orient(changed(sensor, rows)) * truth[rows].inv()) < 1


def test_a_causal_result_does_not_change_with_later_samples():
    sensor = simulate(device=MARG).recording.sensors["forearm"]
    whole, start = orient(sensor, causal=True), orient(changed(sensor, slice(600)), causal=True)
    assert rms_deg(whole[:600] * start.inv()) < 1e-4


def test_batch_sizes_do_not_matter_to_the_causal_filter():
    sensor = simulate(Turning(cycles=3), device=Device(rate_hz=60)).recording.sensors["forearm"]

    def tracked(size):
        tracker = CausalTracker(0.0)
        batches = (samples_of(sensor, slice(n, n + size)) for n in range(0, len(sensor), size))
        return np.vstack([part.as_rows() for b in batches for part in tracker.push(b)])

    assert_allclose(tracked(3), tracked(len(sensor)), atol=1e-9)


def test_causes_of_refusal():
    sensor, _ = rocking()
    with pytest.raises(InputError, match="no gyroscope"):
        orient(changed(sensor, gyro_rads=None))
    with pytest.raises(InputError, match="too few samples"):
        orient(changed(sensor, slice(1)))
    with pytest.raises(InputError, match="Unknown filter 'kalman'"):
        orient(sensor, filter="kalman")


@pytest.mark.parametrize(
    ("scale", "cause"), [({"accel_ms2": 1 / 9.81}, "not in m/s²"), ({"time_s": 1000}, "in seconds")]
)
def test_wrong_units_are_refused_and_not_turned_into_a_wrong_orientation(scale, cause):
    sensor = simulate().recording.sensors["forearm"]
    scaled = {name: getattr(sensor, name) * factor for name, factor in scale.items()}
    with pytest.raises(InputError, match=cause):
        orient(changed(sensor, **scaled))
