"""The channels of the app Sensor Logger, whose signs and units depend on the platform."""

from collections.abc import Mapping

import numpy as np
from scipy.constants import g

from kinetar.readers.merge import Series, merge
from kinetar.recording import Sensor

Channels = Mapping[str, Series]
"""By the app's names in lower case, such as `totalacceleration`."""


def has_ios_signs(channels: Channels) -> bool | None:
    """Whether acceleration is reversed, or None where the channels do not tell.

    The movement itself never does: reversed acceleration is that of a mirrored body.
    """
    if "totalacceleration" in channels:  # Android alone has it.
        return False
    raw = channels.get("accelerometeruncalibrated")
    return None if raw is None else _is_in_g(raw)  # The same setting turns g into m/s².


def assemble(channels: Channels, *, ios_signs: bool) -> Sensor:
    accel = _with_gravity(channels)
    return merge(
        accel_ms2=accel * -1 if accel and ios_signs else accel,
        gyro_rads=channels.get("gyroscope") or channels.get("gyroscopeuncalibrated"),
        mag_ut=channels.get("magnetometer") or channels.get("magnetometeruncalibrated"),
    )


def _with_gravity(channels: Channels) -> Series | None:
    if total := channels.get("totalacceleration"):
        return total
    linear, gravity = channels.get("accelerometer"), channels.get("gravity")
    if linear and gravity:
        return linear + gravity
    if raw := channels.get("accelerometeruncalibrated"):
        return raw * g if _is_in_g(raw) else raw
    return linear  # The analysis finds that it lacks gravity, and says so.


def _is_in_g(accel: Series) -> bool:
    return bool(np.quantile(np.linalg.norm(accel.xyz, axis=1), 0.25) < np.sqrt(g))
