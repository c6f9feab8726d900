"""Finds the turning points of a signal that goes back and forth."""

import numpy as np

from kinetar.arrays import Floats


def turning_points(values: Floats, hysteresis: float) -> list[int]:
    """Return the indices of alternating maxima and minima.

    Args:
        values: The signal.
        hysteresis: How far each turning point must lie from the one before, in the signal's unit.
    """
    rising = np.diff(values) > 0
    extrema = [0, *(np.flatnonzero(rising[1:] != rising[:-1]) + 1).tolist(), len(values) - 1]
    turns: list[int] = []
    low = high = 0
    direction = 0
    for index in extrema:
        if values[index] > values[high]:
            high = index
        if values[index] < values[low]:
            low = index
        if direction <= 0 and values[index] - values[low] >= hysteresis:
            turns.append(low)
            direction, high = 1, index
        elif direction >= 0 and values[high] - values[index] >= hysteresis:
            turns.append(high)
            direction, low = -1, index
    return [*turns, high if direction > 0 else low] if turns else []
