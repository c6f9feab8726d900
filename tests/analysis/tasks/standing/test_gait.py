"""Steps and walking measures of a simulated pendulum walk, whose truth is known."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kinetar import assess
from kinetar.orientation.motion import Motion, track
from kinetar.recording import Placement, Side
from kinetar.results import Span
from kinetar.signals.resampling import Signals
from kinetar.simulate import Standing, simulate
from kinetar.tasks.standing.gait import Step, find_steps, walking_measures

STEP_S = 0.01
TIME_S = np.arange(0, 20, STEP_S)
HEIGHT_M = 1.75
START_S, STEPS = 3.0, 20
BACK, POCKET = Placement.LOWERBACK, Placement.POCKET


def derivative(values):
    return np.gradient(values, STEP_S, axis=0)


def worn(position_m, pitch_rad, seed=0) -> Motion:
    """Return what a sensor measures on a segment that faces along x, mounted at random."""
    mounting = Rotation.random(random_state=seed)
    to_world = Rotation.from_rotvec(np.outer(pitch_rad, [0, -1, 0])) * mounting
    accel = derivative(derivative(np.column_stack(position_m))) + np.array([0, 0, 9.81])
    gyro = mounting.inv().apply(np.outer(derivative(pitch_rad), [0, -1, 0]))
    noise = np.random.default_rng(seed).normal(size=(2, len(TIME_S), 3))
    signals = Signals(
        start_s=0.0,
        step_s=STEP_S,
        sensor_rate_hz=1 / STEP_S,
        gyro_rads=gyro + 0.003 * noise[0],
        accel_ms2=to_world.inv().apply(accel) + 0.02 * noise[1],
        mag_ut=None,
        missing=np.zeros(len(TIME_S), dtype=bool),
    )
    return track(signals)


@dataclass(frozen=True)
class Walk:
    """A straight walk between two rests. The left heel lands first."""

    step_time_s: float = 0.55
    step_m: float = 0.65

    @property
    def contacts_s(self):
        return START_S + self.step_time_s * np.arange(STEPS)

    def _cycle(self):
        """Return the steps taken so far, and an envelope that is 1 during the walk."""
        count = (TIME_S - START_S) / self.step_time_s
        ramp = np.clip(np.minimum(count + 1, STEPS - count), 0, 1)
        return count, np.sin(np.pi / 2 * ramp) ** 2

    def hips_m(self):
        count, envelope = self._cycle()
        leg_m = 0.53 * HEIGHT_M
        # The vault over the leg covers five sixths of a step, and double support the rest.
        rise_m = leg_m - np.sqrt(leg_m**2 - (self.step_m / 2.4) ** 2)
        phase = 2 * np.pi * (count - 0.12)
        advance_m = np.cumsum(envelope) * STEP_S * self.step_m / self.step_time_s
        return (
            advance_m + envelope * rise_m / 4 * np.sin(phase),
            envelope * 0.02 * np.sin(phase / 2),
            -envelope * rise_m / 2 * np.cos(phase),
        )

    def back(self, seed=0):
        return worn(self.hips_m(), 0 * TIME_S, seed)

    def left_thigh(self, seed=0):
        count, envelope = self._cycle()
        phase = np.pi * count - 2 * np.pi * 0.72
        pitch_rad = envelope * 0.5 * self.step_m * (np.sin(phase) + 0.2 * np.sin(2 * phase))
        x, y, z = self.hips_m()
        position_m = x + 0.15 * np.sin(pitch_rad), y, z - 0.15 * np.cos(pitch_rad)
        return worn(position_m, pitch_rad, seed)

    def shank(self, side, seed=0):
        """Return a shank that swings for 40 % of each stride, and pivots about the ankle."""
        count, envelope = self._cycle()
        strides = (count - (side is Side.RIGHT)) / 2
        swing = np.clip((strides % 1 - 0.6) / 0.4, 0, 1)
        eased = np.floor(strides) + swing - np.sin(2 * np.pi * swing) / (2 * np.pi)
        pitch_rad = envelope * 2.4 * self.step_m * (eased - strides + 0.2)
        ankle_m = 2 * self.step_m * eased.clip(-1, STEPS // 2 - 1)
        position_m = ankle_m - 0.1 * np.sin(pitch_rad), 0 * TIME_S, 0.1 * np.cos(pitch_rad)
        return worn(position_m, pitch_rad, seed)

    def sensors(self, name, seed=0):
        if name == "shanks":
            return {Placement(f"{side}shin"): self.shank(side, seed) for side in Side}
        if name == "leftshin":
            return {Placement.LEFT_SHIN: self.shank(Side.LEFT, seed)}
        return {Placement(name): self.back(seed) if name == BACK else self.left_thigh(seed)}


def measured(motions, height_m=HEIGHT_M):
    return walking_measures(find_steps(motions, height_m), motions)


def steps_at(times_s):
    sides = (Side.LEFT, Side.RIGHT)
    return [Step(time_s=t, length_m=0.6, side=sides[n % 2]) for n, t in enumerate(times_s)]


@pytest.mark.parametrize("walk", [Walk(), Walk(0.7, 0.3), Walk(0.4, 0.2)], ids=str)
@pytest.mark.parametrize("name", ["lowerback", "leftthigh", "leftshin", "shanks"])
@pytest.mark.parametrize("seed", [1, 2])
def test_contacts_sides_and_speed_any_way_up(walk, name, seed):
    motions = walk.sensors(name, seed)
    steps = find_steps(motions, HEIGHT_M)
    assert abs(len(steps) - STEPS) <= 2
    for number, contact_s in list(enumerate(walk.contacts_s))[1:-2]:
        [step] = [step for step in steps if abs(step.time_s - contact_s) < 0.12]
        assert step.side is (Side.RIGHT if number % 2 else Side.LEFT)
    measures = walking_measures(steps, motions)
    assert measures["cadence_spm"] == pytest.approx(60 / walk.step_time_s, rel=0.02)
    assert measures["stride_length_m"] == pytest.approx(2 * walk.step_m, rel=0.1)
    assert measures["speed_m_s"] == pytest.approx(walk.step_m / walk.step_time_s, rel=0.1)


def test_a_pocket_shows_neither_sides_nor_the_spread_of_step_time():
    motions = Walk().sensors("pocket")
    assert {step.side for step in find_steps(motions)} == {None}
    measures = measured(motions)
    assert measures["cadence_spm"] == pytest.approx(109, abs=2)
    assert measures["step_time_cv_pct"] is measures["step_time_asymmetry_pct"] is None


@pytest.mark.parametrize("name", ["lowerback", "pocket", "shanks"])
def test_only_a_lower_leg_measures_speed_without_a_height(name):
    motions = Walk().sensors(name)
    assert np.median([step.length_m for step in find_steps(motions)]) == pytest.approx(
        0.65, abs=0.07
    )
    assert (measured(motions, None)["speed_m_s"] is not None) == (name == "shanks")


@pytest.mark.parametrize("placement", [BACK, POCKET, Placement.SHIN, Placement.FOOT])
@pytest.mark.parametrize("tremor", [0, 1])
def test_standing_has_no_steps_even_with_a_tremor(placement, tremor):
    shaking = tremor * np.sin(2 * np.pi * 5 * TIME_S)
    motions = {placement: worn([0.002 * shaking] * 3, 0.03 * shaking)}
    measures = measured(motions)
    assert measures.pop("steps") == 0
    assert set(measures.values()) == {None}


def test_lifting_the_knee_on_a_chair_is_no_walk():
    lift_rad = 0.15 * (1 - np.cos(2 * np.pi * 1.2 * TIME_S))
    position_m = 0.2 * np.cos(lift_rad), 0 * TIME_S, 0.2 * np.sin(lift_rad)
    assert find_steps({POCKET: worn(position_m, lift_rad)}) == ()


def test_shanks_that_dropped_out_give_way_to_the_trunk():
    motions = Walk().sensors("shanks")
    for placement, motion in motions.items():
        motions[placement] = replace(motion, signals=replace(motion.signals, missing=TIME_S > 7))
    assert abs(len(find_steps({**motions, BACK: Walk().back()})) - STEPS) <= 1


def test_a_limp_is_asymmetry_and_not_variation():
    measures = walking_measures(steps_at(np.cumsum([0.5, 0.6] * 10)), {})
    assert measures["step_time_asymmetry_pct"] == pytest.approx(100 * 0.1 / 0.55)
    assert measures["step_time_cv_pct"] == pytest.approx(0, abs=1e-6)


def test_variation_of_step_time():
    measures = walking_measures(steps_at(np.cumsum([0.45, 0.45, 0.55, 0.55] * 20)), {})
    assert measures["step_time_cv_pct"] == pytest.approx(10, abs=0.3)


def test_turns_and_the_ends_of_a_bout_are_counted_but_not_measured():
    times_s = np.cumsum([1, 0.5, *[0.5] * 8, *[0.7] * 4, *[0.5] * 8, 0.75])
    measures = walking_measures(steps_at(times_s), {}, excluded=[Span(times_s[9], times_s[13])])
    assert (measures["steps"], measures["cadence_spm"]) == (23, pytest.approx(120))


def test_few_steps_give_a_cadence_but_no_spread():
    measures = walking_measures(steps_at(0.5 * np.arange(7)), {})
    assert measures["cadence_spm"] == pytest.approx(120)
    assert measures["step_time_cv_pct"] is measures["step_time_asymmetry_pct"] is None


def test_arm_swing_by_side_and_without_tremor():
    def wrist(range_deg):
        swing_deg = range_deg / 2 * np.sin(np.pi * TIME_S / 0.55) + 5 * np.sin(10 * np.pi * TIME_S)
        return worn([0 * TIME_S] * 3, np.radians(swing_deg))

    wrists = {"leftforearm": wrist(40), "rightforearm": wrist(8), "forearm": wrist(20)}
    measures = measured({BACK: Walk().back(), **{Placement(k): v for k, v in wrists.items()}})
    swings_deg = [measures[f"arm_swing{side}_deg"] for side in ("_left", "_right", "")]
    assert swings_deg == pytest.approx([40, 8, 20], abs=1)


@pytest.mark.parametrize("placement", [Placement.SHIN, POCKET])
def test_rocking_in_one_place_is_no_walk(placement):
    pitch_rad = 0.15 * np.sin(2 * np.pi * TIME_S)
    assert find_steps({placement: worn([0 * TIME_S] * 3, pitch_rad)}) == ()


@pytest.mark.parametrize("placements", [["pocket"], ["lowerback"], ["leftfoot", "rightfoot"]])
def test_short_steps_between_rising_and_sitting(placements):
    walk = Standing(placements=placements, cadence_spm=90, step_length_m=0.4, turn_s=3)
    measures = assess(simulate(walk).recording, "gait").measures
    assert measures["cadence_spm"] == pytest.approx(90, rel=0.03)
    assert measures["speed_m_s"] == pytest.approx(0.6, abs=0.06)
