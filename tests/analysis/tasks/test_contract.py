"""What every kind of task promises. A task in the catalogue is tested here without being named."""

import pickle
import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kinetar import InputError, Placement, Recording, Sensor, Side
from kinetar.pipeline.animation import demonstrate
from kinetar.synthetic.movement import record
from kinetar.tasks import ALL_TASKS, TASKS
from kinetar_avatar import load_rig
from tests.support.poses import streamed
from tests.support.recordings import changed

every_task = pytest.mark.parametrize("task", ALL_TASKS.values(), ids=ALL_TASKS)
every_scored_task = pytest.mark.parametrize("task", TASKS.values(), ids=TASKS)
SEATED = {name: task for name, task in TASKS.items() if not task.standing}
every_seated_task = pytest.mark.parametrize("task", SEATED.values(), ids=SEATED)
RIG_JOINTS = {joint.name for joint in load_rig().joints}


@cache
def simulated(name, severity=0.0, seed=0):
    return ALL_TASKS[name].simulate(Side.LEFT, severity, seed)


def lead_gyro(task, recording):
    return recording.sensors[task.lead_placement(recording.sensors)].gyro_rads


@every_task
def test_a_simulation_suits_the_task_and_follows_its_seed(task):
    recording = simulated(task.name)
    assert set(recording.sensors) <= {*task.placements, *task.optional_placements}
    same, other = (lead_gyro(task, task.simulate(Side.LEFT, seed=seed)) for seed in (0, 1))
    assert np.array_equal(lead_gyro(task, recording), same)
    assert not np.array_equal(same, other)


@every_task
def test_the_result_has_the_declared_type_and_can_be_sent_to_another_process(task):
    result = task.analyse(simulated(task.name), Side.LEFT)
    assert type(result) is task.result_type
    assert type(pickle.loads(pickle.dumps(result))) is task.result_type


@every_task
def test_a_replay_rotates_joints_of_the_rig(task):
    recording = simulated(task.name, 0.6)
    animation = task.animate(recording, Side.LEFT)
    assert animation.side == Side.LEFT
    assert set(animation.joints) <= RIG_JOINTS
    assert set(animation.measured) == set(recording.sensors)
    assert animation.rotations_xyzw.shape == (len(animation), len(animation.joints), 4)
    assert np.allclose(np.linalg.norm(animation.rotations_xyzw, axis=2), 1, atol=1e-5)
    assert np.ptp(animation.angle_deg) > 1


@every_task
def test_a_recording_without_a_suitable_sensor_is_refused(task):
    [sensor, *_] = simulated(task.name).sensors.values()
    unused = next(p for p in Placement if p not in (*task.placements, *task.optional_placements))
    for method in (task.analyse, task.animate):
        with pytest.raises(InputError, match="needs a sensor"):
            method(Recording({unused: sensor}))


@every_scored_task
def test_the_demonstration_scores_0_and_a_severe_patient_scores_higher(task):
    healthy = task.analyse(record(task.demonstration(Side.LEFT)).recording)
    impaired = task.analyse(simulated(task.name, 0.9))
    assert (healthy.score, healthy.unscored) == (0, None)
    assert impaired.score >= 2
    assert healthy.reasons
    assert list(impaired.measures) == [measure.key for measure in task.measures]
    assert demonstrate(task.name, Side.LEFT).side == Side.LEFT


@every_scored_task
def test_two_samples_or_a_sensor_on_a_table_get_no_score_but_a_cause(task):
    lead = task.placements[0]
    on_table = Sensor(
        np.arange(1200) / 100, gyro_rads=np.zeros((1200, 3)), accel_ms2=[[0, 0, 9.8]] * 1200
    )
    for sensor in (changed(simulated(task.name).sensors[lead], slice(2)), on_table):
        result = task.analyse(Recording({lead: sensor}))
        assert result.score is None
        assert result.unscored
        assert result.unscored_code


@every_scored_task
def test_sensors_elsewhere_on_the_body_change_nothing_and_give_no_warning(task):
    recording = simulated(task.name, 0.6)
    sensor = recording.sensors[task.placements[0]]
    places = map(Placement, ["lower back", "left-ankle", "right_shin", "rightforearm", "leftthumb"])
    used = {*task.placements, *task.optional_placements}
    elsewhere = {place: sensor for place in places if place not in used}
    alone, with_others = map(
        task.analyse, (recording, replace(recording, sensors={**recording.sensors, **elsewhere}))
    )
    assert with_others.measures == alone.measures
    assert (with_others.score, with_others.warnings) == (alone.score, alone.warnings)


@pytest.mark.parametrize("name", sorted(TASKS.keys() - SEATED.keys()))
def test_a_standing_task_has_no_side(name):
    task, recording = TASKS[name], simulated(name, 0.6)
    assert task.analyse(recording, Side.LEFT) == task.analyse(recording)


@every_seated_task
def test_a_sensor_that_names_the_tasks_side_counts_as_that_segment(task):
    plain = simulated(task.name, 0.6)
    named = Recording({f"left{place}": sensor for place, sensor in plain.sensors.items()})
    assert task.analyse(named, Side.LEFT) == task.analyse(plain, Side.LEFT)
    assert task.animate(named, Side.LEFT).measured == tuple(plain.sensors)
    with pytest.raises(InputError, match="needs a sensor"):
        task.analyse(named, Side.RIGHT)


# A standing task is simpler live than in its replay: see standing/test_pose.py.
@every_seated_task
@pytest.mark.parametrize("seed", [0, 1])
def test_live_frames_equal_the_replay_frame_by_frame_once_the_fit_has_settled(task, seed):
    recording = simulated(task.name, 0.6, seed)
    replay = task.animate(recording, Side.LEFT)
    parts = streamed(recording, Side.LEFT, task.name, wait_for_all=True)
    assert [p.first_frame for p in parts] == [0, *(p.first_frame + len(p) for p in parts[:-1])]
    late = [part for part in parts if part.first_frame > len(replay) / 2]
    assert {(part.joints, part.measured) for part in late} == {(replay.joints, replay.measured)}

    start = late[0].first_frame
    count = min(sum(map(len, late)), len(replay) - start)
    replay_deg = replay.angle_deg[start : start + count]
    live_deg = np.concatenate([part.angle_deg for part in late])[:count]
    replay_joints = Rotation.from_quat(replay.rotations_xyzw[start : start + count])
    live_joints = Rotation.from_quat(np.concatenate([part.rotations_xyzw for part in late])[:count])
    joint_error_deg = np.degrees((live_joints.inv() * replay_joints).magnitude()).max(axis=1)
    # Neither the sign nor an offset is removed. A single frame may be further off than the rest,
    # because a live hinge cannot know whether a reversal is the contact until it has passed.
    range_deg = np.ptp(replay_deg)
    for error_deg in (live_deg - replay_deg, joint_error_deg):
        assert np.sqrt(np.mean(error_deg**2)) < 0.04 * range_deg
        assert np.abs(error_deg).max() < 0.2 * range_deg


def test_the_catalogue_loads_without_scipy():
    program = "import sys, kinetar.tasks; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
