"""The plain-float code that runs for every live batch, against scipy and against the replay's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import butter, sosfilt
from scipy.spatial.transform import Rotation

from kinetar import Placement, Side
from kinetar import quaternions as q
from kinetar.pose.frames import to_animation
from kinetar.pose.hinge import Hinge, LiveHinge, opening_rad
from kinetar.pose.online_filters import HighPass, integrate_rotations

rotations = st.integers(0, 2**32 - 1).map(lambda seed: Rotation.random(rng=seed))


def assert_same(xyzw, rotation):
    assert (Rotation.from_quat(xyzw).inv() * rotation).magnitude() < 1e-9
    assert np.linalg.norm(xyzw) == pytest.approx(1)


@given(rotations, rotations)
def test_quaternion_arithmetic_equals_scipy(first, second):
    a, b, vector = q.to_xyzw(first), q.to_xyzw(second), second.as_rotvec()
    assert_same(q.multiply(a, b), first * second)
    assert_same(q.inverse(a), first.inv())
    assert_same(q.from_rotvec(*q.to_vector(vector)), second)
    assert_same(q.from_yzx(*first.as_euler("YZX").tolist()), first)
    assert_allclose(q.rotate(a, q.to_vector(vector)), first.apply(vector), atol=1e-12)
    assert_allclose(q.as_rotvec(b), vector, atol=1e-9)
    assert_allclose(q.as_yzx(a), first.as_euler("YZX"), atol=1e-6)
    for about, axis in [(q.about_x, "x"), (q.about_y, "y"), (q.about_z, "z")]:
        assert_same(about(float(vector[0])), Rotation.from_euler(axis, vector[0]))


@pytest.mark.parametrize("cutoff_hz", [0.5, 2.0])
def test_the_high_pass_equals_scipy(cutoff_hz):
    values = np.random.default_rng(0).normal(size=(300, 3)).cumsum(axis=0)
    filtered = list(map(HighPass(cutoff_hz).update, map(q.to_vector, values)))
    expected = sosfilt(butter(2, cutoff_hz, "high", fs=60, output="sos"), values, axis=0)
    assert_allclose(filtered, expected, atol=1e-9)


def test_the_rotation_integrator_equals_scipy():
    orientations = Rotation.random(50, rng=0)
    steps = (orientations[:-1].inv() * orientations[1:]).as_rotvec()
    assert_allclose(integrate_rotations(orientations)[1:], steps.cumsum(axis=0), atol=1e-9)


@pytest.mark.parametrize("drift_rad_per_frame", [0, 2e-4])
def test_a_live_hinge_equals_the_replay_s_and_the_truth(drift_rad_per_frame):
    frames, axis = np.arange(241), np.array([0.6, 0.0, -0.8])
    true_rad = np.sin(np.pi * frames / 30) ** 2
    turns = Rotation.from_rotvec(np.outer(true_rad + drift_rad_per_frame * frames, axis))
    orientations, hinge = Rotation.random(rng=1) * turns, Hinge(axis, stroke_rad=1.0)
    live = LiveHinge()
    live.refit(hinge)
    live_rad = [live.update(each)[1] for each in q.to_xyzw_list(orientations)]
    # Neither can remove the drift since the latest contact, which is at most 30 frames back.
    tolerance_rad = 30 * drift_rad_per_frame + 1e-9
    replay_rad = opening_rad(integrate_rotations(orientations), hinge)
    assert_allclose(live_rad, replay_rad, atol=tolerance_rad)
    assert_allclose(replay_rad, true_rad, atol=tolerance_rad)


def test_a_frame_may_drive_the_trunk_and_both_sides():
    joints = {"head": q.about_z(0.1), "thigh_R": q.about_y(0.2), "thigh": q.about_y(0.3)}
    animation = to_animation(Side.LEFT, [(joints, 0.0)], np.array([False]), (Placement.POCKET,))
    assert animation.joints == ("head", "thigh_R", "thigh_L")
    assert_allclose(animation.rotations_xyzw[0], list(joints.values()), atol=1e-7)
