"""Walking during a task that should be done seated."""

from dataclasses import dataclass, replace

import numpy as np

from kinetar.synthetic.disturbances import Disturbance, rotate_limb
from kinetar.synthetic.kinematics import STEP_S, Kinematics

_HARMONICS = np.arange(1, 5)
_CADENCE_SPREAD = 0.02
_NOD_DEG_PER_CM = 0.5


@dataclass(frozen=True, kw_only=True)
class Walking(Disturbance):
    """The bounce of each step and the swing of each stride, throughout the recording.

    Heel strikes add harmonics of the step frequency, which lie in the band of tremor.

    Attributes:
        step_hz: The number of steps per second.
        bounce_cm: The body's rise and fall at the step frequency, from peak to peak.
        swing_deg: The limb's swing from peak to peak. It is small if a phone is held in view.
        harmonic_ratio: The acceleration of each harmonic, as a share of the one before it.
    """

    step_hz: float = 1.8
    bounce_cm: float = 4.0
    swing_deg: float = 6.0
    harmonic_ratio: float = 0.6

    def move(self, truth: Kinematics, random: np.random.Generator) -> Kinematics:
        """Swing the limb once in each stride, and lift and tilt it with each step."""
        drift = np.sin(random.uniform(0.4, 0.9) * truth.time_s + random.uniform(0, 2 * np.pi))
        phase = 2 * np.pi * self.step_hz * STEP_S * np.cumsum(1 + _CADENCE_SPREAD * drift)
        sizes_cm = self.bounce_cm / 2 * self.harmonic_ratio ** (_HARMONICS - 1) / _HARMONICS**2
        offsets = random.uniform(0, 2 * np.pi, len(_HARMONICS))
        height_cm = np.sin(np.outer(phase, _HARMONICS) + offsets) @ sizes_cm
        swing_deg = self.swing_deg / 2 * np.sin(phase / 2)
        pitch_deg = swing_deg - _NOD_DEG_PER_CM * height_cm
        truth = rotate_limb(truth, np.column_stack([0.3 * swing_deg, pitch_deg, 0.3 * swing_deg]))
        lift_m = np.outer(height_cm / 100, [0, 0, 1])
        trajectories = {
            placement: replace(path, position_m=path.position_m + lift_m)
            for placement, path in truth.trajectories.items()
        }
        return replace(truth, trajectories=trajectories)
