"""The avatar in the tremor tasks, from simulated samples in a random mounting."""

import numpy as np
import pytest

from kinetar import Recording, animate
from kinetar.simulate import MARG, Trembling, simulate
from tests.support.poses import AVATAR, bone_of, pose_of
from tests.support.recordings import changed


@pytest.mark.parametrize("task", ["rest-tremor", "postural-tremor"])
@pytest.mark.parametrize("has_accel", [True, False])
def test_tremor_shows_at_its_true_size(task, has_accel):
    truth = simulate(Trembling(task=task, amplitude_cm=2), device=MARG)
    sensor = truth.recording.sensors["forearm"]
    sensor = sensor if has_accel else changed(sensor, accel_ms2=None)
    animation = animate(Recording({"forearm": sensor}), task)
    second = bone_of(animation, "hand")[300:360]
    swing = 2 * np.degrees((second.mean().inv() * second).magnitude().max())
    assert swing == pytest.approx(truth.amplitude_deg, rel=0.12)
    if has_accel:
        heights_m = AVATAR.world("hand_R", pose_of(animation)).translation[300:360, 1]
        assert np.ptp(heights_m) == pytest.approx(0.02, rel=0.2)


@pytest.mark.parametrize("has_accel", [True, False])
def test_the_finger_comes_to_the_nose_when_the_person_s_does(has_accel):
    sensor = simulate(Trembling(task="kinetic-tremor")).recording.sensors["forearm"]
    sensor = sensor if has_accel else changed(sensor, accel_ms2=None)
    animation = animate(Recording({"forearm": sensor}), "kinetic-tremor")
    tip_m = AVATAR.world("index3_R", pose_of(animation)).apply([0.024, 0, 0])
    from_nose_m = np.linalg.norm(tip_m - [0, 1.121, 0.159], axis=1)
    assert from_nose_m[90::180].max() < 0.02
    assert from_nose_m[180::180].min() > 0.45
