"""Causal orientation filters behind one interface. Their world frame is East-North-Up."""

from collections.abc import Callable
from typing import Literal, Protocol

import numpy as np
from scipy.constants import g
from scipy.spatial.transform import Rotation
from vqf import VQF

from kinetar.arrays import Floats
from kinetar.errors import InputError

FilterName = Literal["vqf", "madgwick"]

MADGWICK_GAIN = 0.041
UP = np.array([0.0, 0.0, 1.0])


class Filter(Protocol):
    """An orientation filter that keeps its state from one call to the next."""

    def update(self, gyro_rads: Floats, accel_ms2: Floats, mag_ut: Floats | None) -> Floats:
        """Filter further evenly spaced samples, and return a wxyz quaternion for each.

        Args:
            gyro_rads: The mean angular velocity over the step before each sample.
            accel_ms2: The acceleration, or zeros where there is none.
            mag_ut: The magnetic field, or None for an arbitrary heading.
        """


class _Vqf:
    def __init__(self, step_s: float) -> None:
        self._filter = VQF(step_s)

    def update(self, gyro_rads: Floats, accel_ms2: Floats, mag_ut: Floats | None) -> Floats:
        return vqf_quaternions(self._filter.updateBatch, gyro_rads, accel_ms2, mag_ut)


class _Madgwick:
    _NORTH_WEST_UP_TO_WORLD = Rotation.from_euler("z", 90, degrees=True)

    def __init__(self, step_s: float) -> None:
        from ahrs.filters import Madgwick as Implementation

        self._filter = Implementation(gain=MADGWICK_GAIN, Dt=step_s)
        self._wxyz: Floats | None = None

    def update(self, gyro_rads: Floats, accel_ms2: Floats, mag_ut: Floats | None) -> Floats:
        if self._wxyz is None:
            self._wxyz = self._start(accel_ms2[0], None if mag_ut is None else mag_ut[0])
        # ahrs skips its correction on a rate of exactly zero, which phones that round do report.
        gyro_rads = np.where(gyro_rads.any(axis=1, keepdims=True), gyro_rads, 1e-12)
        result = np.empty((len(gyro_rads), 4))
        with np.errstate(invalid="ignore"):
            for index, (gyro, accel) in enumerate(zip(gyro_rads, accel_ms2, strict=True)):
                self._wxyz = result[index] = self._step(
                    gyro, accel, None if mag_ut is None else mag_ut[index]
                )
        turned = self._NORTH_WEST_UP_TO_WORLD * Rotation.from_quat(result, scalar_first=True)
        return turned.as_quat(scalar_first=True)

    def _step(self, gyro: Floats, accel: Floats, mag: Floats | None) -> Floats:
        if mag is not None and mag.any():
            wxyz = self._filter.updateMARG(self._wxyz, gyro, accel, mag)
        else:
            wxyz = self._filter.updateIMU(self._wxyz, gyro, accel)
        if np.isnan(wxyz).any():  # With a perfect fit, ahrs divides by a zero gradient.
            wxyz = self._filter.updateIMU(self._wxyz, gyro, np.zeros(3))
        return np.asarray(wxyz)

    @staticmethod
    def _start(accel: Floats, mag: Floats | None) -> Floats:
        level = Rotation.align_vectors(UP, accel if accel.any() else g * UP)[0]
        north = np.zeros(3) if mag is None else level.apply(mag)
        heading = Rotation.from_rotvec(-np.arctan2(north[1], north[0]) * UP)
        return (heading * level).as_quat(scalar_first=True)


def vqf_quaternions(
    run: Callable[..., dict[str, Floats]], gyro: Floats, accel: Floats, mag: Floats | None
) -> Floats:
    """Call VQF's function `run` on the readings, and return its wxyz quaternions.

    The magnetometer corrects the heading only if `mag` is given.
    """
    gyro, accel = np.ascontiguousarray(gyro), np.ascontiguousarray(accel)
    if mag is None:
        return run(gyro, accel, None)["quat6D"]
    return run(gyro, accel, np.ascontiguousarray(mag))["quat9D"]


def find_filter(name: str) -> Callable[[float], Filter]:
    """Return the constructor of the filter called `name`. It takes the sampling step in seconds.

    Raises:
        InputError: The name is unknown.
    """
    filters: dict[str, Callable[[float], Filter]] = {"vqf": _Vqf, "madgwick": _Madgwick}
    if name not in filters:
        raise InputError(f"Unknown filter {name!r}: use {' or '.join(filters)}.")
    return filters[name]


def heading_jump(before: Rotation, after: Rotation) -> Rotation:
    """Return the vertical-axis part of the rotation that leads from `before` to `after`."""
    _, _, z, w = (after * before.inv()).as_quat()
    return Rotation.from_rotvec(2 * np.arctan2(z, w) * UP)
