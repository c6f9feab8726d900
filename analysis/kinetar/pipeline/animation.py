"""From a recording to the avatar's movement."""

import math

import numpy as np
from scipy.ndimage import uniform_filter1d

from kinetar.errors import InputError
from kinetar.pipeline.preparation import prepare
from kinetar.pose.mounting import FORWARDS, fit_mounting
from kinetar.pose.retarget import HEADING_MEMORY_S, retarget
from kinetar.pose.upper_arm import fit_upper_arm
from kinetar.recording import Placement, Recording, Side
from kinetar.results import FRAME_RATE_HZ, Animation
from kinetar.segmentation import segment
from kinetar.tasks import find_task


def animate(recording: Recording, task: str, *, side: Side | str | None = None) -> Animation:
    """Bone rotations from the first sample to the last. Nothing is smoothed: tremor stays in."""
    given_side = None if side is None else Side(side)
    prepared = prepare(recording, find_task(task))
    if (lead := prepared.lead) is None:
        raise InputError(prepared.unusable and prepared.unusable.message)
    mounting = fit_mounting(lead, segment(lead), given_side)

    time_s = np.arange(math.floor(prepared.duration_s * FRAME_RATE_HZ + 1e-6) + 1) / FRAME_RATE_HZ
    hand = mounting.hand(lead.at(time_s))
    ahead = hand.apply(FORWARDS)
    for _ in range(2):
        ahead = uniform_filter1d(ahead, round(2 * HEADING_MEMORY_S * FRAME_RATE_HZ), axis=0)
    upper_direction = None
    if upper := prepared.others.get(Placement.UPPERARM):
        upper_direction = fit_upper_arm(upper, lead, mounting).direction(upper.at(time_s))
    return retarget(
        mounting,
        hand,
        ahead,
        placement=prepared.placement,
        upper_direction=upper_direction,
        missing=np.interp(time_s, lead.signals.time_s, lead.signals.missing) > 0.5,
    )
