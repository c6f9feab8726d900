"""Reads a hand's orientation and joint angles from its landmarks. No length is passed on.

All landmarks here have the shape (frames, 21, 3), and are relative to the wrist and in palm
lengths. Except for `rightness`, the functions take a left hand, so a right one is mirrored first.
"""

import numpy as np

from kinetar.arrays import Floats, Mask, unit
from kinetar.rig.digits import BENDS, FIRST_BEND, ROLL, SPREAD, finger_deg

FACING_CAMERA = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
"""The `palm_axes` of a left hand that points up, with its palm towards the camera."""
# A tracker cannot see the thumb's rotation about its own axis, so that is fixed.
_THUMB_ROLL_DEG = 65
_LOWEST_RAD = np.radians(
    [
        (-75, 0, _THUMB_ROLL_DEG, -10, -15),
        *[finger_deg((-20, 0, 0), spread) for spread in (-22, -6, -2, 0)],
    ]
)
_HIGHEST_RAD = np.radians(
    [
        (-12, 48, _THUMB_ROLL_DEG, 45, 60),
        *[finger_deg((82, 96, 56), spread) for spread in (0, 10, 20, 35)],
    ]
)
# These are a palm's width and the digits' bones in a short-fingered hand. A bone that looks even
# shorter is taken to point towards the camera.
_SHORT_WIDTH = 0.6
_SHORT_BONES = np.array(
    [[0.3, 0.26, 0.2], [0.35, 0.2, 0.17], [0.38, 0.22, 0.18], [0.35, 0.2, 0.17], [0.27, 0.16, 0.15]]
)


def rightness(points: Floats) -> Floats:
    """Return a number for each frame that is positive for a right hand and negative for a left.

    Digits bend towards the palm, which tells the palm from the back of the hand. Without depth,
    the palm is taken to face the camera.
    """
    palmar_if_right = unit(np.cross(points[:, 5], points[:, 17]))
    digits = points[:, [2, 3, 4, 8, 12, 16, 20]].mean(axis=1)
    return np.where(_is_flat(points), -palmar_if_right[:, 2], (digits * palmar_if_right).sum(-1))


def with_depth(points: Floats) -> Floats:
    """Infer the depth of the frames that have none from how foreshortened the bones look."""
    flat = _is_flat(points)
    if not flat.any():
        return points
    chains = points[flat, 1:].reshape(-1, 5, 4, 3)
    width = np.linalg.norm(chains[:, 4, 0] - chains[:, 1, 0], axis=-1)
    # People turn the palm towards their midline, which brings the little finger closer.
    turned = np.sqrt((_SHORT_WIDTH**2 - width**2).clip(0))
    chains[..., 2] = np.outer(turned, [0.4, 0.4, 0.1, -0.25, -0.6])[..., None]
    hidden = _SHORT_BONES**2 - (np.diff(chains, axis=2) ** 2).sum(axis=-1)
    chains[:, :, 1:, 2] -= np.sqrt(hidden.clip(0)).cumsum(axis=-1)
    deep = points.copy()
    deep[flat, 1:] = chains.reshape(-1, 20, 3)
    return deep


def palm_axes(points: Floats) -> Floats:
    """Return the hand's x, y and z axes in the picture's frame, as the columns of matrices."""
    along = unit(points[:, 5] + points[:, 9] + points[:, 13])
    back = unit(np.cross(along, points[:, 17] - points[:, 5]))
    axes = np.stack([along, np.cross(back, along), back], axis=-1)
    # A palm whose landmarks lie on one line has no orientation.
    axes[np.linalg.norm(back, axis=-1) < 0.5] = FACING_CAMERA
    return axes


def joint_angles_rad(points: Floats) -> Floats:
    """Return the pose in the form of `rig.digits`, within a hand's range."""
    bones = np.diff((points[:, 1:] @ palm_axes(points)).reshape(-1, 5, 4, 3), axis=2)
    x, y, z = np.moveaxis(bones, -1, 0)
    pose = np.zeros((len(points), 5, 5))

    reach = bones[:, 1:, 0] + bones[:, 1:, 1]
    pose[:, 1:, SPREAD] = np.arcsin(unit(reach)[..., 1].clip(-1, 1))
    bends = np.diff(np.arctan2(-z[:, 1:], x[:, 1:]), axis=-1, prepend=0)
    # A joint bends much further than it extends, so the angles wrap at -120° and not at -180°.
    pose[:, 1:, BENDS] = (bends + 2 * np.pi / 3) % (2 * np.pi) - 2 * np.pi / 3

    spread = np.arctan2(y[:, 0, :1], x[:, 0, :1])
    dip = np.arctan2(-z[:, 0, :1], np.hypot(x[:, 0, :1], y[:, 0, :1]))
    ahead = x[:, 0] * np.cos(spread) + y[:, 0] * np.sin(spread)
    inwards = y[:, 0] * np.cos(spread) - x[:, 0] * np.sin(spread)
    along = ahead * np.cos(dip) - z[:, 0] * np.sin(dip)
    down = -ahead * np.sin(dip) - z[:, 0] * np.cos(dip)
    roll = _LOWEST_RAD[0, ROLL]
    flexed = np.arctan2(inwards * np.sin(roll) + down * np.cos(roll), along)
    pose[:, 0, SPREAD], pose[:, 0, FIRST_BEND] = spread[:, 0], dip[:, 0]
    pose[:, 0, BENDS[1:]] = np.diff(flexed, axis=-1)

    pose = pose.clip(_LOWEST_RAD, _HIGHEST_RAD)
    # Fingers can spread only while their knuckles are straight.
    pose[:, 1:, SPREAD] *= 1 - pose[:, 1:, FIRST_BEND].clip(0) / _HIGHEST_RAD[1, FIRST_BEND]
    return pose


def _is_flat(points: Floats) -> Mask:
    return np.asarray(np.abs(points[..., 2]).max(axis=1) < 1e-4)
