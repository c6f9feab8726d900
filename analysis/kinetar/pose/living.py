"""A forearm and a shin in ordinary life, on the seated avatar.

No task shows how the sensors sit, so that is guessed from how limbs usually move.
"""

from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, flat, main_axes, unit
from kinetar.orientation.filters import UP
from kinetar.orientation.motion import Motion
from kinetar.pose import postures
from kinetar.pose.frames import Frame
from kinetar.pose.mounting import FORWARDS
from kinetar.pose.skeleton import Joints, arm_of, elbow, outwards, pointing
from kinetar.quaternions import each_plain, plain, times
from kinetar.recording import Side
from kinetar.results import FRAME_RATE_HZ
from kinetar.segmentation.lever import lever_arm_m

# The upper arm's slope, turn and roll: the elbow is held out, so that a hanging arm clears the leg.
_ELBOW_OUT_RAD = np.radians([-78, -28, 0])
_USUAL_SUPINATION_RAD = np.radians(60)
_LEAST_LEVER_M = 0.08
_HEADING_MEMORY_FRAMES = 2 * FRAME_RATE_HZ
_SHIN_RANGE_RAD = np.radians([-40, 70])


def forearm(motion: Motion, side: Side, time_s: Floats) -> list[Frame]:
    """The angle is the supination."""
    mirror = outwards(side)
    hand = motion.at(time_s) * _hand_to_sensor(motion, mirror)
    ahead, back = hand.apply(FORWARDS), hand.apply(UP)
    # Which way the person faces: where the forearm points or, as it hangs, by the back of the hand.
    facing = flat(ahead) + ahead[:, 2] ** 2 * flat(back) * 1j * mirror
    heading_rad = np.angle(gaussian_filter1d(facing, _HEADING_MEMORY_FRAMES))
    upper = pointing(*(np.array(angle) for angle in _ELBOW_OUT_RAD * [1, mirror, 1]))
    local = upper.inv() * Rotation.from_rotvec(np.outer(-heading_rad, UP)) * hand
    x, *_, w = local.as_quat().T
    centre_rad = mirror * _USUAL_SUPINATION_RAD
    twist_rad = (2 * np.arctan2(x, w) - centre_rad + np.pi) % (2 * np.pi) + centre_rad - np.pi
    hinges = each_plain(local * Rotation.from_rotvec(np.outer(-twist_rad, FORWARDS)))
    held_out = {"upperarm": times(arm_of(side).body_to_parent, plain(upper))}
    return [
        (held_out | elbow(hinge, twist), mirror * twist)
        for hinge, twist in zip(hinges, twist_rad.tolist(), strict=True)
    ]


def shin(motion: Motion, side: Side, time_s: Floats) -> list[Joints]:
    """Its swing about the knee's axis, from where it mostly is. It swings forwards the faster."""
    rate_rads = motion.signals.gyro_rads
    ups = motion.orientation.inv().apply(UP)
    along = unit(np.median(ups, axis=0))
    axis = main_axes(rate_rads - np.outer(rate_rads @ along, along))[0]
    axis = axis * (np.sign(((rate_rads @ axis) ** 3).sum()) or 1)
    up = motion.at(time_s).inv().apply(UP)
    swing_rad = np.arctan2(np.cross(up, along) @ axis, up @ along).clip(*_SHIN_RANGE_RAD)
    room_rad = maximum_filter1d(0.2 * np.abs(swing_rad), 2 * FRAME_RATE_HZ)
    knee_rad = gaussian_filter1d(room_rad, FRAME_RATE_HZ / 4)
    return list(map(partial(postures.swinging_shin, side), swing_rad.tolist(), knee_rad.tolist()))


def _hand_to_sensor(motion: Motion, mirror: int) -> Rotation:
    """The forearm leads away from what it swings about. Else it is what twists most, and dips."""
    ups = motion.orientation.inv().apply(UP)
    lever_m = lever_arm_m(motion, slice(None))
    if lever_m is not None and np.linalg.norm(lever_m) >= _LEAST_LEVER_M:
        axis = unit(lever_m)
    else:
        axis = main_axes(motion.signals.gyro_rads)[0]
        axis = -axis if ups.mean(axis=0) @ axis > 0 else axis
    along_x = Rotation.align_vectors(axis, FORWARDS)[0]
    _, left, up = along_x.inv().apply(ups.mean(axis=0))
    roll_rad = np.arctan2(left, up)
    return along_x * Rotation.from_rotvec((mirror * _USUAL_SUPINATION_RAD - roll_rad) * FORWARDS)
