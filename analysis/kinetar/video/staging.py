"""Where the camera looks and the stool stands while the avatar moves through the room.

`viewer/avatar/root.ts` applies the same rules in the browser.
"""

import numpy as np
from scipy.ndimage import convolve1d, distance_transform_edt, find_objects, label

from kinetar.arrays import Floats, Floats32, Mask
from kinetar.results import FRAME_RATE_HZ
from kinetar_avatar import load_rig

# The camera's averaging window spans about two strides, so it removes the sway of walking.
_FOLLOW_FRAMES = 2 * FRAME_RATE_HZ + 1
# The stool is shown for this long before and after the avatar sits on it.
_STOOL_FRAMES = 2 * FRAME_RATE_HZ
_SEATED_TOLERANCE_M = 0.01
_HORIZONTAL = np.array([1.0, 0.0, 1.0])


def camera_focus_m(root_m: Floats32) -> Floats:
    """Return the point on the floor that a camera follows, for each position of the pelvis."""
    window = np.hanning(_FOLLOW_FRAMES)
    return convolve1d(root_m * _HORIZONTAL, window / window.sum(), axis=0, mode="nearest")


def place_stool(root_m: Floats32) -> tuple[Floats, Mask]:
    """Put the stool where the avatar sits next or sat last, whichever is nearer in time.

    Args:
        root_m: The position of the pelvis in each frame.

    Returns:
        For each frame, the stool's translation from its place in the rest pose, and whether the
        stool is shown.
    """
    rest_m = np.array(load_rig().joints[0].translation_m)
    seated = root_m[:, 1] < rest_m[1] + _SEATED_TOLERANCE_M
    shift_m = np.zeros((len(root_m), 3))
    if not seated.any():
        return shift_m, seated
    for (run,) in find_objects(label(seated)[0]):
        shift_m[run] = (root_m[(run.start + run.stop - 1) // 2] - rest_m) * _HORIZONTAL
    distance, (nearest,) = distance_transform_edt(~seated, return_indices=True)
    return shift_m[nearest], distance <= _STOOL_FRAMES
