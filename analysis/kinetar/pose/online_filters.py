"""Causal filters that take one frame at a time, in plain floats."""

from functools import cache

import numpy as np
from scipy.signal import butter
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.quaternions import ZERO, Vector, Xyzw, as_rotvec, inverse, multiply, to_xyzw_list
from kinetar.results import FRAME_RATE_HZ


class RotationIntegrator:
    """Sums the rotation vectors between consecutive orientations, in the sensor's axes."""

    def __init__(self) -> None:
        self._previous: Xyzw | None = None
        self._sum_rad = ZERO

    def update(self, orientation: Xyzw) -> Vector:
        """Take the next frame's `orientation`, and return the sum so far in rad."""
        a, b, c = as_rotvec(multiply(inverse(self._previous or orientation), orientation))
        x, y, z = self._sum_rad
        self._previous, self._sum_rad = orientation, (x + a, y + b, z + c)
        return self._sum_rad


def integrate_rotations(orientations: Rotation) -> Floats:
    """Return a `RotationIntegrator`'s output for each of the `orientations`, as rows in rad."""
    return np.array(list(map(RotationIntegrator().update, to_xyzw_list(orientations))))


class HighPass:
    """A second-order Butterworth high-pass at `cutoff_hz`, for a vector at the frame rate."""

    def __init__(self, cutoff_hz: float) -> None:
        self._gain, _, _, _, self._a1, self._a2 = _high_pass_section(cutoff_hz)
        self._last = self._second_last = ZERO

    def update(self, value: Vector) -> Vector:
        """Take the next frame's `value`, and return it filtered."""
        (x, y, z), (x1, y1, z1), (x2, y2, z2) = value, self._last, self._second_last
        gain, a1, a2 = self._gain, self._a1, self._a2
        x, y, z = x - a1 * x1 - a2 * x2, y - a1 * y1 - a2 * y2, z - a1 * z1 - a2 * z2
        self._last, self._second_last = (x, y, z), self._last
        return gain * (x - 2 * x1 + x2), gain * (y - 2 * y1 + y2), gain * (z - 2 * z1 + z2)


@cache
def _high_pass_section(cutoff_hz: float) -> list[float]:
    return list(butter(2, cutoff_hz, "high", fs=FRAME_RATE_HZ, output="sos")[0].tolist())
