"""Removes the start and the end of summer time from timestamps that lack a UTC offset."""

import numpy as np

from kinetar.arrays import Floats

_HOUR_S = 3600
_TOLERANCE_S = 2.0  # This allows for timestamps in whole seconds.
# Clocks change at a full hour of the night. These hours are those of the clock that is behind.
_NIGHT_HOURS = (22, 23, 0, 1, 2, 3)


def remove_changes(local_s: Floats) -> bool:
    """Put all timestamps on the clock of the first, in place, and return whether any was moved.

    A change is a step of one hour, forwards or backwards, at a full hour of the night. Any other
    jump is left as it is.

    Args:
        local_s: Local times in the order of their rows, in seconds after some midnight.
    """
    steps_s = np.diff(local_s)
    rows = np.flatnonzero((steps_s > _HOUR_S / 2) | (steps_s < -_HOUR_S / 2))
    behind_s = np.minimum(local_s[rows], local_s[rows + 1])
    hours = np.round(behind_s / _HOUR_S)
    rows = rows[
        (np.abs(np.abs(steps_s[rows]) - _HOUR_S) <= _TOLERANCE_S)
        & (np.abs(behind_s - hours * _HOUR_S) <= _TOLERANCE_S)
        & np.isin(hours % 24, _NIGHT_HOURS)
    ]
    if not len(rows):
        return False
    corrections_s = np.zeros(len(steps_s))
    corrections_s[rows] = -np.sign(steps_s[rows]) * _HOUR_S
    local_s[1:] += np.cumsum(corrections_s, out=corrections_s)
    return True
