"""Works out how a second sensor sits on the upper arm, and aligns its heading with the first."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, horizontal, unit
from kinetar.orientation.filters import UP
from kinetar.orientation.lever_arm import lever_direction
from kinetar.orientation.motion import Motion
from kinetar.rig.skeleton import FORWARDS, arm_of
from kinetar.signals.resampling import interpolate_linearly
from kinetar.tasks.turning.mounting import Mounting

_MIN_LEVER_M = 0.06
_POINTING_WEIGHT = 0.2


@dataclass(frozen=True, eq=False)
class UpperArmMounting:
    """The bone's direction in the upper-arm sensor, and that sensor's heading offset."""

    axis: Floats
    """The unit vector towards the elbow, in the sensor's axes."""
    heading: Rotation
    """The rotation about the vertical from this sensor's world frame to the lead sensor's."""


def fit_upper_arm(upper: Motion, lead: Motion, mounting: Mounting) -> UpperArmMounting:
    """Align the two sensors by the swings that the upper arm and the forearm make together.

    Magnetometers are not used, because two of them on one arm often disagree.

    Args:
        upper: The motion of the sensor on the upper arm.
        lead: The motion of the sensor on the forearm or the hand.
        mounting: The mounting of the lead sensor.
    """
    hand = mounting.hand(lead.orientation)
    ahead = hand.apply(FORWARDS)
    rate = (mounting.levelling * lead.orientation).apply(lead.signals.gyro_rads)
    swing = horizontal(rate - ahead * (rate * ahead).sum(axis=1, keepdims=True))
    upper_rate = upper.orientation.apply(upper.signals.gyro_rads)
    upper_swing = horizontal(
        interpolate_linearly(upper.signals.time_s, upper_rate, lead.signals.time_s)
    )
    evidence = np.vdot(upper_swing, swing) / (
        np.linalg.norm(upper_swing) * np.linalg.norm(swing) + 1e-9
    )

    axis = lever_direction(upper, _MIN_LEVER_M)
    if axis is not None:
        # This weak prior decides where the arm hardly swings: both bones have the same heading.
        evidence += (
            _POINTING_WEIGHT
            * horizontal(ahead).mean()
            * horizontal(upper.orientation.apply(axis)).mean().conj()
        )
    heading = Rotation.from_rotvec(np.angle(evidence) * UP)
    if axis is None:  # The upper arm is assumed to start in the seated avatar's pose.
        slope_rad = arm_of(mounting.side).seated_upper_slope_rad
        start = np.cos(slope_rad) * unit(ahead[0] * [1, 1, 0]) + np.sin(slope_rad) * UP
        axis = (heading * upper.orientation[0]).inv().apply(start)
    return UpperArmMounting(axis, heading)
