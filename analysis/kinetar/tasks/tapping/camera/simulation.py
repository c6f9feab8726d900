"""Simulates the landmarks that a hand tracker gives for finger tapping and hand opening."""

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.errors import InputError
from kinetar.recording import Placement, Recording, Sensor, Side
from kinetar.rig.digits import BENDS, Digits, finger_deg
from kinetar.synthetic.movement import Movement, Simulation
from kinetar.synthetic.sensors import Device
from kinetar.tasks.tapping.camera.pose_angles import FACING_CAMERA

CAMERA = Device(rate_hz=30, jitter_s=0.001)

# Lengths are in palm lengths, from the wrist to the middle finger's knuckle. A tracker places the
# joints differently from the avatar's rig, so the simulated hand is not the avatar's.
_BASES = [
    [0.20, -0.22, -0.10], [0.98, -0.24, 0], [1.0, 0, 0], [0.94, 0.20, 0], [0.82, 0.38, -0.04],
]  # fmt: skip
_LENGTHS = [
    [0.38, 0.32, 0.26], [0.42, 0.25, 0.21], [0.46, 0.28, 0.22], [0.42, 0.26, 0.21],
    [0.33, 0.21, 0.19],
]  # fmt: skip
_PROPORTIONS_SD = 0.05
# The landmarks lie inside the fingertips, so they stay this far apart at a contact.
_CONTACT_OFFSET = np.array([0.1, 0.0, 0.03])
# The tracker's jitter in the picture's plane and in depth.
_JITTER = np.array([0.008, 0.008, 0.025])
# The median peak of the thumb-wrist-index angle is 37° in the hands that Islam et al. (2023)
# rated 0, and the angle at a contact is about 2°. This ratio gives that for healthy taps of 60°.
_WRIST_ANGLE_PER_INDEX_ANGLE = 35 / 60

_IDLE_FINGERS_DEG = [finger_deg((12, 14, 8), spread) for spread in (1, 7, 16)]
_PINCH_DEG = [(-10, 30, 65, 10, 12), finger_deg((42, 40, 20), -6), *_IDLE_FINGERS_DEG]
_WIDE_DEG = [
    (-62, 36, 65, -8, -12),
    finger_deg((-8, 0, 0), -6),
    *[finger_deg((0, 6, 4), spread) for spread in (1, 8, 18)],
]
_FIST_DEG = [(-22, 26, 68, 30, 40), *[finger_deg((80, 95, 55))] * 4]
_FLAT_DEG = [(-52, 8, 60, 0, 0), *[finger_deg((-8, 0, 0), spread) for spread in (-10, 0, 8, 20)]]


def film(movement: Movement, device: Device = CAMERA, seed: int = 0) -> Simulation:
    """Simulate a hand tracker's landmarks during a movement.

    Args:
        movement: Finger tapping or hand opening.
        device: Its rate and timing jitter are the camera's.
        seed: Seeds the irregularities, the hand's proportions, the viewpoint and the jitter.

    Returns:
        The recording and the truth. For finger tapping, the amplitude is that of the angle at the
        wrist between the tips of thumb and index finger, in the picture's plane.

    Raises:
        InputError: A camera cannot record the task, or the movement is impossible.
    """
    if movement.task not in ("finger-tapping", "hand-movements"):
        raise InputError("A camera records only finger-tapping and hand-movements.")
    person, setting = np.random.default_rng(seed).spawn(2)
    truth = movement._kinematics(person)
    time_s = np.arange(0, truth.time_s[-1], 1 / device.rate_hz)
    time_s[1:] += setting.normal(0, device.jitter_s, len(time_s) - 1)
    turned = truth.trajectories[Placement.INDEX].rotation.as_quat()
    opening_deg = np.interp(time_s, truth.time_s, _opening_deg(turned))
    hand = Digits(
        np.array(_BASES) * [1, setting.normal(1, _PROPORTIONS_SD), 1],
        np.array(_LENGTHS) * setting.normal(1, _PROPORTIONS_SD) * setting.normal(1, 0.02, (5, 3)),
    )
    # People turn the palm a little towards their midline, and lean the hand towards the camera.
    view_deg = setting.uniform([-45, 0, -12], [-20, 20, 12])
    view = Rotation.from_matrix(FACING_CAMERA) * Rotation.from_euler("XYZ", view_deg, degrees=True)

    if movement.task == "finger-tapping":
        pose_rad = _pinch_rad(hand, view, _WRIST_ANGLE_PER_INDEX_ANGLE * opening_deg)
        amplitude_deg = _WRIST_ANGLE_PER_INDEX_ANGLE * truth.amplitude_deg
    else:
        closed, flat = np.radians(_FIST_DEG), np.radians(_FLAT_DEG)
        share = np.radians(opening_deg) / (closed - flat)[1, BENDS].sum()
        pose_rad = closed + share.clip(0, 1)[:, None, None] * (flat - closed)
        amplitude_deg = truth.amplitude_deg

    sway_rad = 0.03 * np.sin(np.outer(time_s, setting.uniform(0.5, 2, 3)))
    to_picture = (view * Rotation.from_rotvec(sway_rad)).as_matrix()
    points = np.zeros((len(time_s), 21, 3))
    points[:, 1:] = hand.points(pose_rad).reshape(-1, 20, 3) @ to_picture.swapaxes(1, 2)
    points += setting.normal(0, _JITTER, points.shape)
    if movement.side == Side.RIGHT:
        points[..., 0] *= -1
    # The unit is the picture's height, and a tracker gives depth relative to the wrist.
    points[..., 2] -= points[:, :1, 2]
    landmarks = setting.uniform(0.16, 0.24) * points + [setting.uniform(0.5, 0.8), 0.75, 0]
    return Simulation(
        recording=Recording({Placement.CAMERA: Sensor(time_s, landmarks=landmarks)}),
        bout=truth.bout,
        halts=truth.halts,
        amplitude_deg=amplitude_deg,
        segments={},
    )


def _opening_deg(index_xyzw: Floats) -> Floats:
    """Return the index finger's turn about its hinge, which is the y axis of its trajectory."""
    return np.asarray(-2 * np.degrees(np.arctan2(index_xyzw[:, 1], index_xyzw[:, 3])))


def _pinch_rad(hand: Digits, view: Rotation, wrist_angle_deg: Floats) -> Floats:
    """Return the poses in which the thumb-wrist-index angle has opened by `wrist_angle_deg`."""

    def adjusted(change_rad: Floats) -> Floats:
        pose_rad = np.radians(_PINCH_DEG)
        pose_rad[0, :2] += change_rad[:2]
        pose_rad[1, BENDS] += change_rad[2]
        return pose_rad

    def miss(change_rad: Floats) -> Floats:
        thumb, index = hand.points(adjusted(change_rad))[:2, -1]
        return np.asarray(index - thumb - _CONTACT_OFFSET)

    closed = adjusted(least_squares(miss, np.zeros(3)).x)
    stroke = np.radians(_WIDE_DEG) - closed
    shares = np.linspace(0, 1.1, 45)
    tips = hand.points(closed + shares[:, None, None] * stroke)[:, :2, -1] @ view.as_matrix().T
    thumb, index = (tips[..., 0] + 1j * tips[..., 1]).T
    angles_deg = np.angle(index / thumb, deg=True)
    share = np.interp(wrist_angle_deg, np.maximum.accumulate(angles_deg - angles_deg[0]), shares)
    return np.asarray(closed + share[:, None, None] * stroke)
