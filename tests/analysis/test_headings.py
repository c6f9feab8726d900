"""Aligning the headings of several sensors, by the magnetic field or by their movement."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kinetar import Placement
from kinetar.orientation.filters import UP
from kinetar.orientation.headings import Link, MovementHeading, align_headings
from kinetar.orientation.motion import FieldReadings, Motion
from kinetar.signals.resampling import Signals

TIME_S = np.arange(200) / 20
EARTH_UT = np.array([0.0, 20.0, -44.0])
A, B, C = Placement.CHEST, Placement.LEFT_UPPERARM, Placement.LEFT_FOREARM
GUESS_RAD = 3.0


def motion(heading_rad, *, field=EARTH_UT, offset=0.0, scale=1.0, swing_rad=0.6, missing=None):
    """Return a swinging sensor whose own world frame is turned by `-heading_rad`."""
    true = Rotation.from_rotvec(swing_rad * np.sin(np.outer(TIME_S, [0.7, 1.1, 1.6])))
    signals = Signals(
        start_s=0.0,
        step_s=0.05,
        sensor_rate_hz=20,
        gyro_rads=np.zeros((200, 3)),
        accel_ms2=true.inv().apply(9.81 * UP),
        mag_ut=None,
        missing=np.zeros(200, bool) if missing is None else missing,
    )
    own = Rotation.from_rotvec(np.outer(-heading_rad * np.ones(200), UP)) * true
    return Motion(signals, own, FieldReadings(TIME_S, scale * (true.inv().apply(field) + offset)))


def link(parent, child, is_strong=False):
    return Link(parent, child, lambda span: MovementHeading(GUESS_RAD, is_strong))


def test_a_chain_of_sensors_of_any_scale_is_aligned_with_its_root_anew_after_a_gap():
    gap = (TIME_S > 4) & (TIME_S < 6)
    middle = motion(np.where(TIME_S < 5, 1.0, -0.7), scale=1 / 40, missing=gap)
    motions = {A: motion(0.2), B: middle, C: motion(-1.0, scale=120)}
    aligned = align_headings(motions, [link(A, B), link(B, C)])
    assert aligned[B].offsets_rad == pytest.approx([0.8, -0.9])
    assert aligned[C].offsets_rad == pytest.approx([-1.2, -1.2])
    assert aligned[C].source == "magnetometer"


@pytest.mark.parametrize(
    "fault",
    [
        {"swing_rad": 0.02},
        {"offset": np.array([2.5, 1.5, 0.0])},
        {"field": np.array([0.0, 24.0, -42.0])},
        {"field": np.outer(1 + 0.1 * np.sin(9 * TIME_S), EARTH_UT)},
        {"field": EARTH_UT + np.outer(5 * np.sin(9 * TIME_S), [1, 0, 0])},
        {"scale": 0.0},
    ],
    ids=["still", "hard iron", "other dip", "unsteady norm", "unsteady azimuth", "zeros"],
)
def test_a_doubtful_field_falls_back_to_the_movement(fault):
    aligned = align_headings({A: motion(0.0), B: motion(1.0, **fault)}, [link(A, B)])[B]
    assert (aligned.source, *aligned.offsets_rad) == ("movement", GUESS_RAD)


def test_strong_evidence_from_the_movement_overrules_a_field_only_if_they_disagree():
    for heading_rad, source in [(1.0, "movement"), (GUESS_RAD - 0.1, "magnetometer")]:
        motions = {A: motion(0.0), B: motion(heading_rad)}
        assert align_headings(motions, [link(A, B, is_strong=True)])[B].source == source


def test_the_movement_aligns_a_span_without_a_reading():
    child = motion(1.0, missing=(TIME_S > 7) & (TIME_S < 8))
    child = replace(child, field=FieldReadings(TIME_S[:130], child.field.vectors[:130]))
    aligned = align_headings({A: motion(0.0), B: child}, [link(A, B)])[B]
    assert aligned.source == "both"
    assert aligned.offsets_rad == pytest.approx([1.0, GUESS_RAD])
