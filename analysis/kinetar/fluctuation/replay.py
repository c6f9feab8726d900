"""A round of daily wear as the avatar's movement."""

import numpy as np

from kinetar.errors import InputError
from kinetar.fluctuation.rounds import Limbs, wrist_and_ankle
from kinetar.fluctuation.worn import ROUND_S
from kinetar.orientation.motion import Motion, track
from kinetar.pose import living
from kinetar.pose.frames import replay
from kinetar.recording import Placement, Recording, Sensor, Side, part_of
from kinetar.results import FRAME_RATE_HZ, Animation
from kinetar.signals.grid import resample
from kinetar.signals.quality import usable

_FEWEST_SAMPLES = 50


def animate_round(recording: Recording, side: Side | None, start_s: float) -> Animation:
    """From that long after the wrist's first sample."""
    wrist, ankle = wrist_and_ankle(recording)
    limbs, side = Limbs.of(wrist, ankle), side or Side.RIGHT
    origin_s = limbs.origin_s + start_s
    if (arm := _motion(wrist, origin_s)) is None:
        raise InputError("There are no samples at that moment: choose another.")
    time_s = np.arange(0, arm.signals.time_s[-1], 1 / FRAME_RATE_HZ)
    frames, motions = living.forearm(arm, side, time_s), {Placement.FOREARM: arm}
    if ankle and (leg := _motion(ankle, origin_s - limbs.ankle_shift_s)):
        motions[Placement.SHIN] = leg
        for (joints, _), shin in zip(frames, living.shin(leg, side, time_s), strict=True):
            joints |= shin
    gaps = [np.interp(time_s, m.signals.time_s, m.signals.missing) > 0.5 for m in motions.values()]
    return replay(side, frames, np.any(gaps, axis=0), tuple(motions))


def _motion(sensor: Sensor, origin_s: float) -> Motion | None:
    rows = (origin_s <= sensor.time_s) & (sensor.time_s <= origin_s + ROUND_S)
    if rows.sum() < _FEWEST_SAMPLES:
        return None
    return track(resample(usable(part_of(sensor, rows))[0], origin_s))
