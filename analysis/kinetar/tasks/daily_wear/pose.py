"""Replays a round of daily wear: a forearm and a shin in ordinary life, on the seated avatar.

No instructed movement shows how the sensors are mounted, so the mounting is guessed from how limbs
usually move. Daily wear is not shown live, so there is no causal path.
"""

from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, horizontal, principal_axes, unit
from kinetar.errors import InputError
from kinetar.orientation.filters import UP
from kinetar.orientation.lever_arm import lever_direction
from kinetar.orientation.motion import Motion, track
from kinetar.pose.frames import Frame, to_animation
from kinetar.quaternions import multiply, to_xyzw, to_xyzw_list
from kinetar.recording import Placement, Recording, Sensor, Side, part_of
from kinetar.results import FRAME_RATE_HZ, Animation
from kinetar.rig.limbs import pose_leg
from kinetar.rig.skeleton import FORWARDS, Joints, arm_of, bone_orientation, elbow, supination_sign
from kinetar.signals.clock_jumps import overlaps
from kinetar.signals.quality import clean
from kinetar.signals.resampling import resample
from kinetar.signals.stalls import merged, within
from kinetar.tasks.daily_wear.rounds import Limbs, wrist_and_ankle
from kinetar.tasks.daily_wear.wear_detection import ROUND_S

_MIN_SAMPLES = 50
# This slope, turn and roll of the upper arm hold the elbow out, so a hanging arm clears the leg.
_ELBOW_OUT_RAD = np.radians([-78, -28, 0])
_USUAL_SUPINATION_RAD = np.radians(60)
_HEADING_SMOOTHING_FRAMES = 2 * FRAME_RATE_HZ
_SHIN_RANGE_RAD = np.radians([-40, 70])


def animate_round(recording: Recording, side: Side, start_s: float) -> Animation:
    """Pose the avatar for up to one round. The animation's angle is the forearm's supination.

    Args:
        recording: A sensor at the wrist, and perhaps one at the ankle.
        side: The side to pose.
        start_s: The start of the round, counted from the wrist's first sample.

    Raises:
        InputError: The wrist has no usable gyroscope, or no samples at that time.
    """
    wrist, ankle = wrist_and_ankle(recording)
    if wrist.gyro_rads is None:
        raise InputError("A replay needs a gyroscope, and the wrist has only an accelerometer.")
    limbs = Limbs.from_sensors(wrist, ankle)
    origin_s = limbs.origin_s + start_s
    if (arm := _motion_in_round(wrist, origin_s)) is None:
        raise InputError("There are no samples at that moment: choose another.")
    time_s = np.arange(0, arm.signals.time_s[-1], 1 / FRAME_RATE_HZ)
    frames, motions = _arm_frames(arm, side, time_s), {Placement.FOREARM: arm}
    if ankle and (leg := _motion_in_round(ankle, origin_s - limbs.ankle_shift_s)):
        motions[Placement.SHIN] = leg
        for (joints, _), of_leg in zip(frames, _leg_joints(leg, side, time_s), strict=True):
            joints |= of_leg
    gaps = [np.interp(time_s, m.signals.time_s, m.signals.missing) > 0.5 for m in motions.values()]
    return to_animation(side, frames, np.any(gaps, axis=0), tuple(motions))


def _motion_in_round(sensor: Sensor, origin_s: float) -> Motion | None:
    rows = (origin_s <= sensor.time_s) & (sensor.time_s <= origin_s + ROUND_S)
    rows &= ~within(sensor.time_s, merged([each.span for each in overlaps(sensor)]))
    if sensor.gyro_rads is None or rows.sum() < _MIN_SAMPLES:
        return None
    return track(resample(clean(part_of(sensor, rows))[0], origin_s))


def _arm_frames(motion: Motion, side: Side, time_s: Floats) -> list[Frame]:
    mirror = supination_sign(side)
    hand = motion.at(time_s) * _hand_to_sensor(motion, mirror)
    ahead, back = hand.apply(FORWARDS), hand.apply(UP)
    # The person faces where the forearm points. If it hangs, the back of the hand faces outwards.
    facing = horizontal(ahead) + ahead[:, 2] ** 2 * horizontal(back) * 1j * mirror
    heading_rad = np.angle(gaussian_filter1d(facing, _HEADING_SMOOTHING_FRAMES))
    upper = bone_orientation(*(np.array(angle) for angle in _ELBOW_OUT_RAD * [1, mirror, 1]))
    local = upper.inv() * Rotation.from_rotvec(np.outer(-heading_rad, UP)) * hand
    # A swing-twist decomposition separates the elbow's bend from the forearm's twist.
    x, *_, w = local.as_quat().T
    centre_rad = mirror * _USUAL_SUPINATION_RAD
    twist_rad = (2 * np.arctan2(x, w) - centre_rad + np.pi) % (2 * np.pi) + centre_rad - np.pi
    hinges = to_xyzw_list(local * Rotation.from_rotvec(np.outer(-twist_rad, FORWARDS)))
    held_out = {"upperarm": multiply(arm_of(side).body_to_parent, to_xyzw(upper))}
    return [
        (held_out | elbow(hinge, twist), mirror * twist)
        for hinge, twist in zip(hinges, twist_rad.tolist(), strict=True)
    ]


def _leg_joints(motion: Motion, side: Side, time_s: Floats) -> list[Joints]:
    """Swing the shin about the knee, measured from its median direction."""
    rate_rads = motion.signals.gyro_rads
    along = unit(np.median(motion.orientation.inv().apply(UP), axis=0))
    axis = principal_axes(rate_rads - np.outer(rate_rads @ along, along))[0]
    # A shin swings faster forwards than backwards, so the rate's skewness gives the axis its sign.
    axis = axis * (np.sign(((rate_rads @ axis) ** 3).sum()) or 1)
    up = motion.at(time_s).inv().apply(UP)
    swing_rad = np.arctan2(np.cross(up, along) @ axis, up @ along).clip(*_SHIN_RANGE_RAD)
    # The knee is lifted smoothly, so that the swinging foot clears the floor.
    clearance_rad = maximum_filter1d(0.2 * np.abs(swing_rad), 2 * FRAME_RATE_HZ)
    thigh_rad = gaussian_filter1d(clearance_rad, FRAME_RATE_HZ / 4)
    return list(map(partial(pose_leg, side), thigh_rad.tolist(), swing_rad.tolist()))


def _hand_to_sensor(motion: Motion, mirror: int) -> Rotation:
    """Guess the mounting. The forearm lies along the lever arm, and is usually half supinated.

    Without a reliable lever arm, the forearm is the axis with the most rotation, pointing down.
    """
    mean_up = motion.orientation.inv().apply(UP).mean(axis=0)
    if (axis := lever_direction(motion)) is None:
        axis = principal_axes(motion.signals.gyro_rads)[0]
        axis = -axis if mean_up @ axis > 0 else axis
    along_x = Rotation.align_vectors(axis, FORWARDS)[0]
    _, left, up = along_x.inv().apply(mean_up)
    roll_rad = np.arctan2(left, up)
    return along_x * Rotation.from_rotvec((mirror * _USUAL_SUPINATION_RAD - roll_rad) * FORWARDS)
