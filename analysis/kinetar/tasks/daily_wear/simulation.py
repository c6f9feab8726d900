"""Simulates hours of ordinary life at a wrist and an ankle.

Only rotation is modelled, and far more crudely than in the simulations of the tasks.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.constants import g
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.recording import Sensor
from kinetar.signals.filters import band_pass, integral

_RESTING, _HANDLING, _WALKING = range(3)
SEVERE_TOTAL = 70
"""The motor total at which the simulated impairment is largest."""
_NOISE_DEG_S = 0.15


@dataclass(frozen=True, kw_only=True)
class DailyLife:
    """A simulated person's day."""

    total: Callable[[float], float]
    """Gives the motor total at each time in seconds."""
    duration_s: float
    person: int = 0
    """Seeds the person's lasting traits: vigour, tremor, gait and how the sensors are mounted."""
    asleep: Callable[[float], bool] = lambda _: False
    rate_hz: float = 64


def simulate_wear(life: DailyLife, seed: int = 0) -> tuple[Sensor, Sensor]:
    """Return the wrist's sensor and the ankle's.

    Args:
        life: The person and their day. A higher total makes movement smaller and slower, and
            tremor larger.
        seed: Seeds the order of the activities and the noise.
    """
    traits, random = (np.random.default_rng([life.person, *more]) for more in ([0], [1, seed]))
    vigour, tremor_deg = (
        traits.uniform(0.8, 1.2),
        traits.choice([0, 4, 7]) * traits.uniform(0.7, 1),
    )
    tremor_hz, stride_hz = traits.uniform(4, 6), traits.uniform(0.8, 1)
    mountings, step_s = Rotation.random(2, rng=traits), 1 / life.rate_hz
    angles_deg: list[Floats] = []
    count, wanted = 0, round(life.duration_s * life.rate_hz)
    while count < wanted:
        # Each pass, of about a minute, has all three activities in a random order.
        for activity in random.permutation([_RESTING, _HANDLING, _WALKING]):
            time_s = np.arange(0, random.uniform(10, 30), step_s)
            severity = min(1, life.total(count * step_s) / SEVERE_TOTAL)
            size = vigour * (1 - 0.85 * severity) * random.uniform(0.9, 1.1)
            bout = _bout(activity, time_s, size, (1 - 0.4 * severity) * stride_hz, random)
            shake = np.sin(2 * np.pi * tremor_hz * time_s)[:, None] * [1, 0.4, 0.2]
            bout[:, 0] += tremor_deg * max(0, severity - 0.2) * shake * (activity != _HANDLING)
            if life.asleep(count * step_s) and random.random() > 0.06:
                bout *= 0
            fade = np.sin(np.pi / 2 * np.minimum(time_s, time_s[-1] - time_s).clip(max=1)) ** 2
            angles_deg.append(bout * fade[:, None, None])
            count += len(time_s)
    turned_rad = np.radians(np.concatenate(angles_deg)[:wanted])
    # The forearm lies level, and the shank hangs.
    wrist, ankle = (
        _sense(turned_rad[:, limb], np.array(up), mountings[limb], step_s, random)
        for limb, up in enumerate(([0, 0, 1.0], [-1.0, 0, 0]))
    )
    return wrist, ankle


def _bout(
    activity: int, time_s: Floats, size: float, pace_hz: float, random: np.random.Generator
) -> Floats:
    """Return angles in degrees, shaped (samples, limbs, axes), with x along the bone."""
    noise = random.normal(size=(len(time_s), 2, 3))
    drift = integral(band_pass(noise, 0.5 * pace_hz, 2 * pace_hz, time_s[1]), time_s[1])
    drift /= drift.std()
    if activity == _WALKING:
        phase = 2 * np.pi * pace_hz * time_s
        stride = np.sin(phase) + 0.3 * np.sin(2 * phase)
        swings = (
            np.array([[4, 16, 3], [3, 28, 2]]) * np.stack([np.sin(phase), stride], 1)[..., None]
        )
        return np.asarray(size * (swings + drift))
    sizes_deg = [[18, 9, 7], [1, 1, 1]] if activity == _HANDLING else [[0.2] * 3, [0.1] * 3]
    return np.asarray(size * drift * sizes_deg)


def _sense(
    turned_rad: Floats, up: Floats, mounting: Rotation, step_s: float, random: np.random.Generator
) -> Sensor:
    """Return a sensor's readings. The angles are small, so their derivative serves as the rate."""
    rate_rads = np.gradient(turned_rad, step_s, axis=0)
    rate_rads += random.normal(0, np.radians(_NOISE_DEG_S), rate_rads.shape)
    accel_ms2 = g * Rotation.from_rotvec(-turned_rad).apply(up)
    return Sensor(
        step_s * np.arange(len(turned_rad)),
        gyro_rads=mounting.apply(rate_rads),
        accel_ms2=mounting.apply(accel_ms2),
    )
