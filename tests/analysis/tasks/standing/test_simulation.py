"""The simulated standing exam moves as its parameters say, and like a body."""

from functools import cache

import numpy as np
import pytest
from scipy.signal import periodogram

from kinetar import InputError, Side, assess
from kinetar.simulate import MARG, Dyskinesia, Stall, Standing, simulate
from kinetar.synthetic.kinematics import STEP_S

PERSON = Standing(
    placements=("lowerback", "leftfoot", "rightfoot", "rightthigh", "rightshin", "leftforearm"),
    height_m=1.6,
    step_length_m=0.5,
    cadence_spm=100,
    variability=0,
    asymmetry=0.1,
    arm_swing_deg=(24, 40),
    attempts=2,
    freezes=1,
    trembling_hz=6.5,
)


@cache
def truth():
    return PERSON._kinematics(np.random.default_rng(0))


def events(kind):
    return [event for event in truth().events if event.kind == kind]


def rows(start_s, end_s):
    return slice(round(start_s / STEP_S), round(end_s / STEP_S))


def test_the_events_of_a_timed_up_and_go_come_in_order():
    assert [(e.kind, e.side) for e in truth().events if e.kind != "step"] == [
        ("rise", None),
        ("walk", None),
        ("turn", Side.LEFT),
        ("freeze", None),
        ("walk", None),
        ("turn", Side.RIGHT),
        ("sit", None),
    ]
    steps = events("step")[:9]
    assert [step.side for step in steps[:2]] == [Side.RIGHT, Side.LEFT]
    assert np.diff([step.start_s for step in steps]) == pytest.approx([0.57, 0.63] * 4)


def test_a_foot_rests_where_it_landed_one_step_ahead_of_the_other():
    places_m = []
    for step in events("step")[:9]:
        foot_m = truth().trajectories[f"{step.side}foot"].position_m
        flat_m = foot_m[rows(step.start_s + 0.2, step.start_s + 0.3)]
        assert np.ptp(flat_m, axis=0).max() < 0.001
        places_m.append(flat_m[0, 0])
    assert np.diff(places_m) == pytest.approx(0.5, abs=0.005)


def test_the_trunk_is_lowest_and_fastest_after_each_heel_contact():
    trunk_m = truth().trajectories["lowerback"].position_m
    for step in events("step")[2:8]:
        x_m, _, z_m = trunk_m[rows(step.start_s - 0.2, step.start_s + 0.35)].T
        assert 0.015 < np.ptp(z_m) < 0.05
        for row in (z_m.argmin(), np.diff(x_m).argmax()):
            assert 0 < row * STEP_S - 0.2 < 0.12


def test_the_thigh_rises_part_of_the_way_in_a_failed_attempt_and_the_arm_swings_as_set():
    def forward_deg(placement):
        x, _, z = truth().trajectories[placement].rotation.apply([1, 0, 0]).T
        return np.degrees(np.arctan2(x, -z))

    thigh_deg, [rise], walk = forward_deg("rightthigh"), events("rise"), events("walk")[0]
    assert 75 < thigh_deg[0] < 95
    assert 45 < thigh_deg[rows(0, rise.start_s)].min() < thigh_deg[0] - 10
    assert thigh_deg[round(rise.end_s / STEP_S)] < 20
    swing_deg = np.ptp(forward_deg("leftforearm")[rows(walk.start_s + 1, walk.end_s)])
    assert swing_deg == pytest.approx(24, abs=1)


def test_in_a_freeze_the_shin_trembles_and_the_foot_stays():
    simulation = simulate(PERSON, device=MARG)
    [freeze], shin = simulation.halts, simulation.recording.sensors["rightshin"]
    frozen = (freeze.start_s + 0.5 < shin.time_s) & (shin.time_s < freeze.end_s)
    hz, power = periodogram(shin.gyro_rads[frozen], MARG.rate_hz, axis=0)
    assert hz[(power.sum(axis=1) * (hz > 2)).argmax()] == pytest.approx(6.5, abs=0.3)
    foot_m = truth().trajectories["rightfoot"].position_m[rows(freeze.start_s + 0.5, freeze.end_s)]
    assert np.ptp(foot_m, axis=0).max() < 0.03


def test_the_analysis_recovers_what_was_set():
    measures = assess(simulate(PERSON).recording, "gait").measures
    assert (measures["rise_attempts"], measures["freezes"]) == (2, 1)
    assert measures["cadence_spm"] == pytest.approx(100, abs=3)
    assert measures["stride_length_m"] == pytest.approx(1.0, abs=0.1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"task": "leg-agility"}, "Standing simulates"),
        ({"cadence_spm": 0}, "cadence_spm from 40"),
        ({"height_m": 172}, "height_m from 1"),
        ({"step_length_m": 1.0}, "half the height"),
        ({"freezes": 15}, "no room"),
        ({"placements": ["thumb"]}, "no sensor at thumb"),
    ],
)
def test_an_impossible_movement_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        simulate(Standing(**changes))


def test_a_sensor_can_fail_but_a_limb_cannot_be_disturbed():
    rising = Standing(task="arising-from-chair")
    stalled = simulate(rising, disturbances=[Stall(part="gyroscope", readings="zeros")])
    assert not stalled.recording.sensors["pocket"].gyro_rads.any()
    with pytest.raises(InputError, match="Dyskinesia disturbs one limb"):
        simulate(rising, disturbances=[Dyskinesia()])
