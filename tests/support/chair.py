"""A simulated thigh and trunk that go through a script of postures, with exact times."""

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar import Recording, Sensor
from kinetar.synthetic.kinematics import Trajectory
from kinetar.synthetic.sensors import PHONE, sense

RATE_HZ = 200
THIGH_M = 0.42
STEP_HZ = 1.8


class Script:
    """Each method appends one movement. `truth` holds the start and the end of each by name."""

    def __init__(self, *, seated=True, tilt_share=1.0):
        """`tilt_share` is the share of the thigh's flexion that a phone in the pocket follows."""
        self.tilt_share = tilt_share
        self.channels = {name: np.zeros(1) for name in ("up", "yaw", "stride", "lean", "held")}
        self.channels["up"] += not seated
        self.truth = {}
        self.wait(2)

    def _append(self, name, duration_s, **changes):
        """Add each channel's change, which is a function of the progress from 0 to 1."""
        progress = np.linspace(0, 1, round(duration_s * RATE_HZ) + 1)[1:]
        start_s = len(self.channels["up"]) / RATE_HZ
        self.truth.setdefault(name, []).append((start_s, start_s + duration_s))
        for key, values in self.channels.items():
            change = changes.get(key, np.zeros_like)(progress)
            self.channels[key] = np.append(values, values[-1] + change)
        return self

    def wait(self, duration_s):
        return self._append("wait", duration_s)

    def rise(self, duration_s=1.4, share=1):
        return self._append("rise", duration_s, up=lambda p: share * _ease(p), lean=_bump)

    def sit(self, duration_s=1.6):
        return self._append("sit", duration_s, up=lambda p: -_ease(p), lean=_bump)

    def fall_back(self, share=0.4):
        return self._append("attempt", 2, up=lambda p: share * _bump(p), lean=_bump).wait(1.5)

    def walk(self, duration_s, turn_deg=0, size=1):
        def stride(progress):
            time_s = progress * duration_s
            fade = _ease(np.minimum(time_s, duration_s - time_s).clip(0, 0.4) / 0.4)
            return size * fade

        def yaw(progress):
            return turn_deg * (0.7 * progress + 0.3 * _ease(progress))

        return self._append("turn" if turn_deg else "walk", duration_s, stride=stride, yaw=yaw)

    def take_out(self):
        return self._append("handle", 2, held=_ease).wait(2)

    def put_in(self):
        """Begin with the phone in the hand, and slide it into the pocket."""
        self.channels["held"] += 1
        return self._append("handle", 2.5, held=lambda p: -_ease(p)).wait(2)

    def sensor(self, placement="pocket", seed=0):
        up, yaw, stride, lean, held = self.channels.values()
        time_s = np.arange(len(up)) / RATE_HZ
        phase = np.pi * STEP_HZ * time_s
        flexion = np.radians(80) * (1 - up)
        # A walking thigh is flexed on average, so it differs from a standing one as a seat does.
        swing = np.radians(18) * stride * (0.7 + np.sin(phase) + 0.15 * np.sin(2 * phase))
        heading = Rotation.from_euler("z", (yaw + 5 * stride * np.cos(phase))[:, None], True)
        bounce_m = -0.018 * stride * np.cos(2 * phase - np.pi)
        hip_m = np.column_stack([-np.sin(flexion), 0 * up, np.cos(flexion)]) * THIGH_M
        if placement == "pocket":
            tilt = Rotation.from_euler("y", -(self.tilt_share * flexion + swing)[:, None])
            local_m = hip_m + tilt.apply([0.07, 0, -0.14])
        else:
            tilt = Rotation.from_euler("y", (np.radians(30) * lean + swing / 12)[:, None])
            local_m = hip_m + tilt.apply([-0.08, 0, 0.12])
        # A phone in the hand is lifted, turned round to face its owner, and rolled.
        in_hand = Rotation.from_euler("ZYX", held[:, None] * [150, -55, 25], degrees=True)
        local_m += held[:, None] * [0.1, 0.1, 0.25] + bounce_m[:, None] * [0, 0, 1]
        path = Trajectory(time_s, heading.apply(local_m), heading * in_hand * tilt)
        random = np.random.default_rng(seed)
        exact = sense(path, Rotation.identity(), PHONE, random)
        offset_ms2 = random.uniform(-0.15, 0.15, 3)
        return Sensor(
            exact.time_s, accel_ms2=exact.accel_ms2 + offset_ms2, gyro_rads=exact.gyro_rads
        )

    def recording(self, placement="pocket", seed=0, **details):
        return Recording({placement: self.sensor(placement, seed)}, **details)


def _ease(progress):
    return progress**3 * (10 - 15 * progress + 6 * progress**2)


def _bump(progress):
    return np.sin(np.pi * progress) ** 2
