"""A second sensor, on the upper arm: where it points, in the forearm sensor's world."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, flat, unit
from kinetar.orientation.filters import UP
from kinetar.orientation.motion import Motion
from kinetar.pose.mounting import FORWARDS, Mounting
from kinetar.pose.skeleton import arm_of
from kinetar.segmentation.lever import lever_arm_m
from kinetar.signals.grid import interpolate_linearly

_LEAST_LEVER_M = 0.06
_POINTING_WEIGHT = 0.2


@dataclass(frozen=True, eq=False)
class UpperArmMounting:
    axis: Floats
    """Towards the elbow, in the sensor's axes."""
    heading: Rotation

    def direction(self, orientation: Rotation) -> Floats:
        return (self.heading * orientation).apply(self.axis)


def fit_upper_arm(upper: Motion, lead: Motion, mounting: Mounting) -> UpperArmMounting:
    """Magnetometers on one arm disagree, so the heading comes from turns that both bones share."""
    hand = mounting.hand(lead.orientation)
    ahead = hand.apply(FORWARDS)
    rate = (mounting.levelling * lead.orientation).apply(lead.signals.gyro_rads)
    swing = flat(rate - ahead * (rate * ahead).sum(axis=1, keepdims=True))
    upper_rate = upper.orientation.apply(upper.signals.gyro_rads)
    upper_swing = flat(interpolate_linearly(upper.signals.time_s, upper_rate, lead.signals.time_s))
    evidence = np.vdot(upper_swing, swing) / (
        np.linalg.norm(upper_swing) * np.linalg.norm(swing) + 1e-9
    )

    lever_m = lever_arm_m(upper, slice(None))
    axis = (
        unit(lever_m) if lever_m is not None and np.linalg.norm(lever_m) >= _LEAST_LEVER_M else None
    )
    if axis is not None:  # Where the arm hardly swings, both bones are taken to point the same way.
        evidence += (
            _POINTING_WEIGHT
            * flat(ahead).mean()
            * flat(upper.orientation.apply(axis)).mean().conj()
        )
    heading = Rotation.from_rotvec(np.angle(evidence) * UP)
    if axis is None:  # It is taken to start as the seated avatar's does.
        slope_rad = arm_of(mounting.side).seated_upper_slope_rad
        start = np.cos(slope_rad) * unit(ahead[0] * [1, 1, 0]) + np.sin(slope_rad) * UP
        axis = (heading * upper.orientation[0]).inv().apply(start)
    return UpperArmMounting(axis, heading)
