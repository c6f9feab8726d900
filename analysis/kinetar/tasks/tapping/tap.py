"""The physical properties in which the tapping tasks differ."""

from dataclasses import dataclass
from typing import Literal

PostureName = Literal["pinch", "fist", "toe", "stomp"]


@dataclass(frozen=True, kw_only=True)
class Tap:
    """One task's tap."""

    posture: PostureName
    """The function in `postures.py` that poses the avatar."""
    min_stroke_deg: float
    """A smaller change of angle is never a stroke."""
    max_stroke_deg: float
    """A larger median stroke means that the recording shows another movement."""
    max_sway_deg_s: float
    """A faster RMS speed about each of the other two axes is involuntary movement."""
    rests_in_contact: bool = False
    """Whether the limb always waits in contact, as a foot on the floor does."""
    changes_height: bool = False
    """Whether an accelerometer senses the tap as a change of height more than as a tilt."""
