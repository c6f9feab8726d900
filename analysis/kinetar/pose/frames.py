"""Single poses, gathered into an animation."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain
from math import degrees

import numpy as np

from kinetar.orientation.motion import continuous
from kinetar.pose.skeleton import Joints
from kinetar.recording import Placement, Side
from kinetar.results import Animation

Frame = tuple[Joints, float]
"""A pose, and the task's angle in rad."""


def gathered(
    side: Side,
    frames: Sequence[Frame],
    missing: Iterable[bool],
    measured: tuple[Placement, ...],
    first_frame: int = 0,
) -> Animation:
    values = chain.from_iterable(chain.from_iterable([joints.values() for joints, _ in frames]))
    angles = zip(frames, missing, strict=True)
    return Animation(
        side=side,
        joints=_names(side, *frames[0][0]),
        rotations_xyzw=np.fromiter(values, np.float32).reshape(len(frames), -1, 4),
        angle_deg=np.array([np.nan if gap else degrees(a) for (_, a), gap in angles], np.float32),
        measured=measured,
        first_frame=first_frame,
    )


def replay(
    side: Side, frames: Sequence[Frame], missing: Iterable[bool], measured: tuple[Placement, ...]
) -> Animation:
    """No quaternion changes its sign from one frame to the next, which other players mind."""
    animation = gathered(side, frames, missing, measured)
    animation.rotations_xyzw[:] = continuous(animation.rotations_xyzw.astype(float))
    return animation


@cache
def _names(side: Side, *joints: str) -> tuple[str, ...]:
    return tuple(f"{name}_{side.name[0]}" for name in joints)
