"""From a recording to the avatar's movement."""

import math
from functools import partial

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, flat
from kinetar.errors import InputError
from kinetar.orientation.filters import UP
from kinetar.orientation.motion import Motion
from kinetar.pipeline.preparation import prepare
from kinetar.pose.frames import Frame, replay
from kinetar.pose.limb import Limb
from kinetar.pose.mounting import FORWARDS, Mounting, fit_mounting
from kinetar.pose.retarget import HEADING_MEMORY_S, retarget
from kinetar.pose.upper_arm import fit_upper_arm
from kinetar.quaternions import Vector, each_plain, vector
from kinetar.recording import Placement, Recording, Side
from kinetar.results import FRAME_RATE_HZ, Animation
from kinetar.segmentation import segment
from kinetar.tasks import Repetitive, find_task


def animate(recording: Recording, task: str, *, side: Side | str | None = None) -> Animation:
    """Bone rotations from the first sample to the last. Nothing is smoothed: tremor stays in."""
    given_side = None if side is None else Side(side)
    entry = find_task(task)
    prepared = prepare(recording, entry)
    if (lead := prepared.lead) is None:
        raise InputError(prepared.unusable and prepared.unusable.message)
    if not prepared.has_gyro:
        raise InputError("There are no gyroscope readings, and the avatar needs them: record both.")
    time_s = np.arange(math.floor(prepared.duration_s * FRAME_RATE_HZ + 1e-6) + 1) / FRAME_RATE_HZ
    missing = np.interp(time_s, lead.signals.time_s, lead.signals.missing) > 0.5
    if entry.pose == "turning" and isinstance(entry.engine, Repetitive):
        mounting = fit_mounting(lead, segment(lead, entry.engine), given_side)
        upper = prepared.others.get(Placement.UPPERARM)
        measured = (prepared.placement, Placement.UPPERARM) if upper else (prepared.placement,)
        return replay(mounting.side, _turning(lead, upper, mounting, time_s), missing, measured)
    thumb = prepared.others.get(Placement.THUMB)
    limb = Limb(entry, given_side, prepared.placement)
    limb.fit_to(lead, thumb)
    frames = limb.frames(each_plain(lead.at(time_s)), each_plain(thumb.at(time_s)) if thumb else [])
    return replay(limb.side, frames, missing, limb.measured)


def _turning(lead: Motion, upper: Motion | None, mounting: Mounting, time_s: Floats) -> list[Frame]:
    hand = mounting.hand(lead.at(time_s))
    ahead = hand.apply(FORWARDS)
    for _ in range(2):
        ahead = uniform_filter1d(ahead, round(2 * HEADING_MEMORY_S * FRAME_RATE_HZ), axis=0)
    facing = Rotation.from_rotvec(np.outer(-np.angle(flat(ahead)), UP))
    directions: list[Vector | None] = [None] * len(time_s)
    if upper:
        direction = fit_upper_arm(upper, lead, mounting).direction(upper.at(time_s))
        directions = list(map(vector, facing.apply(direction)))
    return list(map(partial(retarget, mounting), each_plain(facing * hand), directions))
