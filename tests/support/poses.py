"""Computes where an animation puts the avatar, from the glb's own joints and skin."""

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.orientation.causal import samples_of
from kinetar.pipeline.live import LivePose
from kinetar_avatar import GLB_PATH
from tests.avatar_assets.gltf_tools import Glb
from tests.support.recordings import TASK

AVATAR = Glb(GLB_PATH)
# glTF's +z is ahead, +x left and +y up; the truth's axes are in that order.
_GLTF_TO_TRUTH = Rotation.from_matrix([[0, 0, 1], [1, 0, 0], [0, 1, 0]])


def pose_of(animation, frames=slice(None)):
    rotations = animation.rotations_xyzw[frames]
    return {j: Rotation.from_quat(rotations[..., n, :]) for n, j in enumerate(animation.joints)}


def bone_of(animation, bone):
    """Return the bone's orientation in a world where z is up and the avatar faces along x."""
    name = f"{bone}_{animation.side.name[0]}"
    return _GLTF_TO_TRUTH * AVATAR.world(name, pose_of(animation)).rotation


def frame_times_s(animation):
    return (animation.first_frame + np.arange(len(animation))) / 60


def rms_deg(rotations):
    return float(np.degrees(np.sqrt(np.mean(rotations.magnitude() ** 2))))


def push(live, placement, sensor, rows):
    live.push(placement, samples_of(sensor, rows))


def posed(live, placement, sensor, rows=slice(None)):
    push(live, placement, sensor, rows)
    if live.refit_is_due:
        live.refit()
    frames = live.frames(120)
    return frames and frames.as_animation()


def streamed(recording, side=None, task=TASK, *, wait_for_all=False):
    """Pose a recording live, in batches of 0.1 s. Without waiting, a second sensor lags by one."""
    live = LivePose(task, recording.sensors, side)
    end_s = min(sensor.time_s[-1] for sensor in recording.sensors.values())
    parts = []
    for start_s in np.arange(0, end_s, 0.1):
        batches = [
            (placement, sensor, rows)
            for placement, sensor in recording.sensors.items()
            if (rows := (sensor.time_s >= start_s) & (sensor.time_s < start_s + 0.1)).any()
        ]
        while wait_for_all and len(batches) > 1:
            push(live, *batches.pop())
        parts += [posed(live, *batch) for batch in batches]
    return [part for part in parts if part]
