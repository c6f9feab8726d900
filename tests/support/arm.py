"""Two simulated sensors on one arm, with what Bluetooth and nearby iron do to them."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar import Recording
from kinetar.orientation.causal import samples_of
from kinetar.orientation.motion import interpolate_rotations
from kinetar.pipeline.live import LivePose
from kinetar.simulate import MARG, simulate
from tests.support.poses import bone_of, frame_times_s
from tests.support.recordings import changed

SEGMENTS = ("forearm", "upperarm")


def simulated_arm(movement, seed=0):
    return simulate(movement, device=MARG, upper_arm=True, seed=seed)


def with_sensor(truth, placement, change):
    """Return the recording of `truth` after `change` to the sensor at `placement`."""
    sensors = dict(truth.recording.sensors)
    return Recording({**sensors, placement: change(sensors[placement])})


def without_field(recording):
    return Recording({p: changed(each, mag_ut=None) for p, each in recording.sensors.items()})


def polled(sensor, scale=7.0, late_s=0.04):
    """Keep one late reading of the field a second, at a wrong `scale`, as from a WitMotion."""
    rate_hz = round(1 / np.median(np.diff(sensor.time_s)))
    field, late = np.full_like(sensor.mag_ut, np.nan), round(late_s * rate_hz)
    field[late::rate_hz] = scale * sensor.mag_ut[: len(sensor) - late : rate_hz]
    return changed(sensor, mag_ut=field)


def with_hard_iron(sensor, size_ut, seed):
    offset_ut = Rotation.random(rng=seed).apply([size_ut, 0, 0])
    return changed(sensor, mag_ut=sensor.mag_ut + offset_ut)


def near_iron(truth, size_ut, seed):
    """Add a dipole's field, which is fixed in the room 35 cm below the wrist's first position."""
    sensors, moment = dict(truth.recording.sensors), Rotation.random(rng=seed).apply([1, 0, 0])
    upper, forearm = (truth.segments[p].apply([1, 0, 0]) for p in ("upperarm", "forearm"))
    positions_m = {"forearm": 0.3 * upper + 0.23 * forearm, "upperarm": 0.17 * upper}
    iron_m = positions_m["forearm"][0] - [0, 0, 0.35]
    for placement, sensor in sensors.items():
        # The clean field and gravity give the mounting, apart from a heading that is left random.
        in_body = truth.segments[placement].inv()
        mounting = _mounting(sensor, truth.segments[placement])
        away_m = positions_m[placement] - iron_m
        distance_m = np.linalg.norm(away_m, axis=1, keepdims=True)
        away = away_m / distance_m
        dipole = (3 * away * (away @ moment)[:, None] - moment) * (0.35 / distance_m) ** 3
        extra_ut = mounting.apply(in_body.apply(size_ut * dipole))
        sensors[placement] = changed(sensor, mag_ut=sensor.mag_ut + extra_ut)
    return Recording(sensors)


def _mounting(sensor, segment):
    """Return the rotation from the segment's axes to the sensor's, by matching their rates."""
    rates = (segment[:-1].inv() * segment[1:]).as_rotvec() / np.diff(sensor.time_s)[:, None]
    measured = np.vstack([sensor.gyro_rads[1:], sensor.accel_ms2[1:] / 9.81])
    true = np.vstack([rates, segment[1:].inv().apply([0, 0, 1])])
    return Rotation.align_vectors(measured.astype(float), true)[0]


def true_direction(truth, placement, time_s):
    times_s = truth.recording.sensors[placement].time_s
    return interpolate_rotations(times_s, truth.segments[placement], time_s).apply([1, 0, 0])


def angle_deg(a, b):
    return np.degrees(np.arccos((a * b).sum(axis=-1).clip(-1, 1)))


def elbow_error_deg(truth, animation):
    """Return how far the angle between the avatar's two bones is from the truth, in each frame."""
    shown = (bone_of(animation, p).apply([1, 0, 0]) for p in SEGMENTS)
    true = (true_direction(truth, p, frame_times_s(animation)) for p in SEGMENTS)
    return np.abs(angle_deg(*shown) - angle_deg(*true))


def bone_error_deg(truth, animation, placement):
    shown = bone_of(animation, placement).apply([1, 0, 0])
    return angle_deg(shown, true_direction(truth, placement, frame_times_s(animation)))


def over_bluetooth(recording, task, side, delays_s):
    """Pose a recording live, in bursts of 0.15 s that arrive late by each sensor's delay.

    Returns the frames from the first on that has the final joints, as one animation.
    """
    bursts = []
    for (placement, sensor), delay_s in zip(recording.sensors.items(), delays_s, strict=True):
        number = (sensor.time_s // 0.15).astype(int)
        bursts += [(0.15 * n + delay_s, placement, number == n) for n in np.unique(number)]
    live, parts = LivePose(task, recording.sensors, side), []
    for _, placement, rows in sorted(bursts, key=lambda burst: burst[0]):
        live.push(placement, samples_of(recording.sensors[placement], rows))
        if frames := live.frames(600):
            parts.append(frames.as_animation())
        if live.refit_is_due:
            live.refit()
    assert [p.first_frame for p in parts[1:]] == [p.first_frame + len(p) for p in parts[:-1]]
    parts = [part for part in parts if part.joints == parts[-1].joints]
    return replace(
        parts[-1],
        first_frame=parts[0].first_frame,
        rotations_xyzw=np.concatenate([part.rotations_xyzw for part in parts]),
        angle_deg=np.concatenate([part.angle_deg for part in parts]),
    )
