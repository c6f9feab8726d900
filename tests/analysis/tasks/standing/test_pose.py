"""The avatar in the standing tasks, on simulated recordings, by forward kinematics."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from kinetar import InputError, Placement, Recording, Sensor, Side, animate, assess
from kinetar.pipeline.live import LivePose
from kinetar.synthetic.movement import record
from kinetar.tasks.standing.simulation import Standing
from tests.support.poses import posed
from tests.support.recordings import changed
from tests.support.walking import (
    JOINTS,
    bone_tilt_deg,
    heading_deg,
    hover_m,
    penetration_m,
    slide_m,
    world,
)

SEATED_M = np.array(JOINTS["pelvis"].translation_m)
LEGS = ("leftthigh", "rightthigh", "leftshin", "rightshin", "leftfoot", "rightfoot")
ARMS = ("leftupperarm", "leftforearm", "rightforearm")
MOVEMENTS = {
    "pocket": Standing(distance_m=3),
    "back": Standing(distance_m=3, placements=["lowerback"], chair=False),
    "shank": Standing(task="turning-in-place", circles=2, freezes=1, freeze_s=5),
    "body": Standing(distance_m=3, placements=["lowerback", "chest", *LEGS, *ARMS]),
}


@cache
def simulated(name):
    return record(MOVEMENTS[name])


@cache
def replayed(name):
    return animate(simulated(name).recording, MOVEMENTS[name].task, side=Side.RIGHT)


def true_events(name, kind):
    return [event for event in simulated(name).events if event.kind == kind]


def frames(start_s, end_s):
    return slice(round(60 * start_s), round(60 * end_s))


@pytest.mark.parametrize("name", MOVEMENTS)
def test_the_feet_neither_slide_nor_sink_nor_both_leave_the_floor(name):
    animation = replayed(name)
    assert slide_m(animation) < 0.005
    assert penetration_m(animation) < 0.001
    assert hover_m(animation) < 0.02
    assert set(animation.measured) == set(simulated(name).recording.sensors)


def test_the_measures_of_the_feet_notice_a_wrong_root():
    animation = replayed("pocket")
    assert slide_m(replace(animation, root_m=animation.root_m * [1, 1, 0.9])) > 0.03
    assert penetration_m(replace(animation, root_m=animation.root_m - [0, 0.01, 0])) > 0.009


@pytest.mark.parametrize("name", ["pocket", "body"])
def test_the_avatar_rises_walks_turns_and_sits_down_on_a_stool_that_stays_put(name):
    animation = replayed(name)
    [rise], [sit], [turn, _] = (true_events(name, kind) for kind in ("rise", "sit", "turn"))
    root_m, heading = animation.root_m, heading_deg(animation)
    assert np.abs(root_m[frames(0, rise.start_s - 0.3)] - SEATED_M).max() < 0.005
    assert root_m[frames(rise.end_s, sit.start_s), 1].min() > 0.75
    assert np.ptp(root_m[:, 2]) == pytest.approx(3.4, abs=0.7)
    assert heading[round(60 * (turn.end_s + 0.5))] == pytest.approx(180, abs=15)
    seated_m = root_m[round(60 * (sit.end_s + 0.3)) :]
    assert np.ptp(seated_m, axis=0).max() < 0.005
    assert seated_m[0, 1] == pytest.approx(SEATED_M[1], abs=0.005)


@pytest.mark.parametrize("name", ["pocket", "back"])
def test_each_footprint_is_a_found_step_and_lies_under_its_foot(name):
    animation, events = replayed(name), assess(simulated(name).recording, "gait").events
    steps_s = [event.start_s for event in events if event.kind == "step"]
    assert len(steps_s) > 8
    assert [each.start_s for each in animation.footprints] == pytest.approx(
        [0, 0, *steps_s], abs=0.02
    )
    for each in animation.footprints:
        ankle_m = world(animation, f"foot_{each.side.name[0]}")[1][frames(each.start_s, each.end_s)]
        assert np.linalg.norm(ankle_m[:, ::2] - [each.x_m, each.z_m], axis=1).min() < 0.03


def test_with_one_sensor_the_arms_hang_and_the_assumptions_say_so():
    animation = replayed("back")
    assert animation.root_m[0, 1] > 0.85
    for name in ("upperarm_L", "forearm_L", "upperarm_R", "forearm_R"):
        assert np.ptp(world(animation, name)[0].apply([1, 0, 0])[:, 1]) < 1e-4
    assert any("arms were not measured" in each for each in animation.assumptions)


@pytest.mark.parametrize(
    ("name", "height_m", "assumed"),
    [("pocket", None, "all"), ("back", 1.7, "some"), ("shank", None, "none"), ("body", 1.7, "all")],
)
def test_the_animation_says_how_many_step_lengths_are_assumed(name, height_m, assumed):
    animation = animate(replace(simulated(name).recording, height_m=height_m), MOVEMENTS[name].task)
    assert animation.assumed_step_lengths == assumed
    assert ("assumed body height" in " ".join(animation.assumptions)) == (
        height_m is None and name == "pocket"
    )


def test_the_angle_is_the_thighs_tilt_and_the_avatars_thigh_follows_it():
    animation = replayed("pocket")
    assert animation.angle_deg[0] > 60
    assert np.sqrt(np.mean((bone_tilt_deg(animation, "thigh_R") - animation.angle_deg) ** 2)) < 8


def test_a_freeze_is_a_halt_in_which_the_measured_shank_trembles():
    animation, [freeze] = replayed("shank"), true_events("shank", "freeze")
    frozen = frames(freeze.start_s + 1, freeze.end_s - 1)
    assert np.ptp(animation.root_m[:, ::2], axis=0).max() < 0.6
    for side in "LR":
        assert np.ptp(world(animation, f"toes_{side}")[1][frozen], axis=0).max() < 0.003
    shown_deg, measured_deg = (
        bone_tilt_deg(animation, "shin_R")[frozen],
        animation.angle_deg[frozen],
    )
    assert np.corrcoef(shown_deg, measured_deg)[0, 1] > 0.9
    assert shown_deg.std() == pytest.approx(measured_deg.std(), rel=0.3)


@pytest.mark.parametrize("placement", [*LEGS[:4], *ARMS])
def test_each_sensor_swings_its_own_bone_forwards_and_back_as_the_person_did(placement):
    simulation, animation = simulated("body"), replayed("body")
    [rise], [turn, _] = true_events("body", "rise"), true_events("body", "turn")
    outward = frames(rise.end_s, turn.start_s)
    time_s = simulation.recording.sensors[Placement(placement)].time_s
    ahead = simulation.segments[Placement(placement)].apply([1, 0, 0])[:, 0]
    true = np.interp(np.arange(len(animation)) / 60, time_s - time_s[0], ahead)[outward]
    part = placement.removeprefix("left").removeprefix("right")
    shown = world(animation, f"{part}_{placement[0].upper()}")[0].apply([1, 0, 0])[outward, 2]
    # Planting the feet moves the legs by 5° or so, and by up to 15° in the first step.
    assert np.corrcoef(shown, true)[0, 1] > 0.9
    assert np.std(shown) == pytest.approx(np.std(true), rel=0.35)


def test_a_gap_holds_the_pose_and_no_foot_jumps_across_it():
    recording = simulated("back").recording
    [(placement, sensor)], step = recording.sensors.items(), true_events("back", "step")[3]
    is_kept = np.abs(sensor.time_s - sensor.time_s[0] - step.start_s) > 0.5
    animation = animate(replace(recording, sensors={placement: changed(sensor, is_kept)}), "gait")
    gap = np.isnan(animation.angle_deg)
    assert gap.sum() > 50
    assert not np.ptp(animation.rotations_xyzw[gap], axis=0).any()
    assert not np.ptp(animation.root_m[gap], axis=0).any()
    assert slide_m(animation) < 0.005


def test_a_sensor_that_drops_out_for_long_drives_nothing():
    recording = simulated("back").recording
    [sensor] = recording.sensors.values()
    short = changed(sensor, slice(len(sensor) * 6 // 10))
    animation = animate(Recording({"lowerback": sensor, "chest": short}), "gait")
    assert animation.measured == (Placement.LOWERBACK,)


@pytest.mark.parametrize("count", [30, 600])
def test_a_phone_on_a_table_leaves_the_avatar_seated_with_nothing_measured(count):
    noise = np.random.default_rng(0).normal(0, 1e-3, (count, 3))
    still = Sensor(np.arange(count) / 100, accel_ms2=np.add(noise, [0, 0, 9.8]), gyro_rads=noise)
    animation = animate(Recording({"pocket": still}), "gait")
    assert animation.measured == ()
    assert np.abs(animation.root_m - SEATED_M).max() < 1e-4
    assert animation.assumptions == ("No time on the feet was found, so the avatar stays seated.",)


def test_a_gyroscope_alone_is_refused():
    [sensor] = simulated("pocket").recording.sensors.values()
    with pytest.raises(InputError, match="no acceleration"):
        animate(Recording({"pocket": Sensor(sensor.time_s, gyro_rads=sensor.gyro_rads)}), "gait")


@pytest.mark.parametrize("placement", [Placement.POCKET, Placement.LOWERBACK])
def test_live_the_avatar_stands_turns_on_the_spot_and_sits(placement):
    simulation = record(Standing(distance_m=4, placements=[placement]))
    sensor, live = simulation.recording.sensors[placement], LivePose("gait", [placement])
    batches = np.array_split(np.arange(len(sensor)), len(sensor) // 30)
    parts = [part for rows in batches if (part := posed(live, placement, sensor, rows))]
    assert (parts[0].measured, parts[-1].measured) == ((), (placement,))
    assert len({part.joints for part in parts}) == 1
    whole = replace(
        parts[0],
        **{
            field: np.concatenate([getattr(part, field) for part in parts])
            for field in ("rotations_xyzw", "angle_deg", "root_m")
        },
    )
    rise, turn, _, sit = (e for e in simulation.events if e.kind in ("rise", "turn", "sit"))
    assert whole.root_m[frames(0, rise.start_s), 1] == pytest.approx(SEATED_M[1])
    assert whole.root_m[frames(rise.end_s + 2.5, sit.start_s), 1].min() > 0.85
    assert whole.root_m[-1, 1] < 0.6
    assert penetration_m(whole) < 0.01
    assert max(world(whole, f"foot_{side}")[1][:, 1].max() for side in "LR") < 0.25
    assert heading_deg(whole)[round(60 * (turn.end_s + 1))] == pytest.approx(180, abs=20)
    assert np.abs(whole.root_m[:, ::2]).max() < 0.9
