"""Hours of ordinary life at a wrist and an ankle. Rotation alone, and far cruder than the tasks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.constants import g
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.recording import Sensor
from kinetar.signals.filters import band_pass, integral

_RESTING, _HANDLING, _WALKING = range(3)
_MOST_TOTAL = 70
_NOISE_DEG_S = 0.15


@dataclass(frozen=True, kw_only=True)
class Living:
    total: Callable[[float], float]
    """The motor total at each second."""
    duration_s: float
    person: int = 0
    """Seeds what stays the same in them: vigour, tremor, gait and how the sensors sit."""
    asleep: Callable[[float], bool] = lambda _: False
    rate_hz: float = 64


def live(living: Living, seed: int = 0) -> tuple[Sensor, Sensor]:
    """Wrist and ankle. A higher total makes movement smaller and slower, and tremor larger."""
    traits, chance = (np.random.default_rng([living.person, *more]) for more in ([0], [1, seed]))
    vigour, shaking_deg = (
        traits.uniform(0.8, 1.2),
        traits.choice([0, 4, 7]) * traits.uniform(0.7, 1),
    )
    tremor_hz, stride_hz = traits.uniform(4, 6), traits.uniform(0.8, 1)
    straps, step_s = Rotation.random(2, rng=traits), 1 / living.rate_hz
    angles_deg: list[Floats] = []
    count, wanted = 0, round(living.duration_s * living.rate_hz)
    while count < wanted:
        # Each minute or so has some of everything, in any order.
        for activity in chance.permutation([_RESTING, _HANDLING, _WALKING]):
            time_s = np.arange(0, chance.uniform(10, 30), step_s)
            burden = min(1, living.total(count * step_s) / _MOST_TOTAL)
            size = vigour * (1 - 0.85 * burden) * chance.uniform(0.9, 1.1)
            bout = _bout(activity, time_s, size, (1 - 0.4 * burden) * stride_hz, chance)
            shake = np.sin(2 * np.pi * tremor_hz * time_s)[:, None] * [1, 0.4, 0.2]
            bout[:, 0] += shaking_deg * max(0, burden - 0.2) * shake * (activity != _HANDLING)
            if living.asleep(count * step_s) and chance.random() > 0.06:
                bout *= 0
            fade = np.sin(np.pi / 2 * np.minimum(time_s, time_s[-1] - time_s).clip(max=1)) ** 2
            angles_deg.append(bout * fade[:, None, None])
            count += len(time_s)
    turned_rad = np.radians(np.concatenate(angles_deg)[:wanted])
    # The forearm lies level, and the shank hangs.
    wrist, ankle = (
        _sense(turned_rad[:, limb], np.array(up), straps[limb], step_s, chance)
        for limb, up in enumerate(([0, 0, 1.0], [-1.0, 0, 0]))
    )
    return wrist, ankle


def _bout(
    activity: int, time_s: Floats, size: float, pace_hz: float, chance: np.random.Generator
) -> Floats:
    """Angles in degrees, shaped (samples, limbs, axes), with x along the bone."""
    noise = chance.normal(size=(len(time_s), 2, 3))
    wander = integral(band_pass(noise, 0.5 * pace_hz, 2 * pace_hz, time_s[1]), time_s[1])
    wander /= wander.std()
    if activity == _WALKING:
        phase = 2 * np.pi * pace_hz * time_s
        stride = np.sin(phase) + 0.3 * np.sin(2 * phase)
        swings = (
            np.array([[4, 16, 3], [3, 28, 2]]) * np.stack([np.sin(phase), stride], 1)[..., None]
        )
        return np.asarray(size * (swings + wander))
    sizes_deg = [[18, 9, 7], [1, 1, 1]] if activity == _HANDLING else [[0.2] * 3, [0.1] * 3]
    return np.asarray(size * wander * sizes_deg)


def _sense(
    turned_rad: Floats, up: Floats, strap: Rotation, step_s: float, chance: np.random.Generator
) -> Sensor:
    """The angles are small, so their slopes stand for the rate."""
    rate_rads = np.gradient(turned_rad, step_s, axis=0)
    rate_rads += chance.normal(0, np.radians(_NOISE_DEG_S), rate_rads.shape)
    accel_ms2 = g * Rotation.from_rotvec(-turned_rad).apply(up)
    return Sensor(
        step_s * np.arange(len(turned_rad)),
        gyro_rads=strap.apply(rate_rads),
        accel_ms2=strap.apply(accel_ms2),
    )
