"""The avatar's movement as pictures, from a camera that stands still."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Floats32, Indices, unit
from kinetar.pose.skeleton import outwards
from kinetar.recording import Placement
from kinetar.results import FRAME_RATE_HZ, Animation
from kinetar.video import body, raster
from kinetar.video.encoding import Picture

_BACKDROP = (226, 231, 236)
_KEY_LIGHT = unit(np.array([-0.35, 0.65, 0.68]))
_STILL = 1e-6
_MARGIN = 1.25
_FRAMING_POSES = 30


def film(animation: Animation, frames: Indices, side_px: int) -> Iterator[tuple[float, Picture]]:
    """Square pictures, with their times. Where samples are missing they are faded and hatched."""
    matrices, whole = body.skinning(animation, frames), body.surface()
    moving = whole.weights @ (np.ptp(matrices, axis=0).max(axis=(1, 2)) > _STILL) > 0
    moves = moving[whole.triangles].any(axis=1)
    limb, rest = whole.part(whole.triangles[moves]), whole.part(whole.triangles[~moves])
    camera = _Camera(animation, limb if moves.any() else rest, matrices, side_px)

    backdrop = np.full((side_px, side_px, 3), _BACKDROP, dtype=np.uint8)
    nearness = np.full((side_px, side_px), -np.inf, dtype=np.float32)
    camera.draw(backdrop, nearness, rest, matrices[0])
    hatching = np.add.outer(np.arange(side_px), np.arange(side_px)) % 24 < 2
    for frame, pose in zip(frames.tolist(), matrices, strict=True):
        picture = backdrop.copy()
        camera.draw(picture, nearness.copy(), limb, pose)
        if np.isnan(animation.angle_deg[frame]):
            picture = picture // 2 + np.array(_BACKDROP, dtype=np.uint8) // 2
            picture[hatching] = 140
        yield (frame - int(frames[0])) / FRAME_RATE_HZ, picture


class _Camera:
    """Without perspective. It frames all that moves, from the angles of the pages' usual views."""

    def __init__(
        self, animation: Animation, subject: body.Surface, matrices: Floats, side_px: int
    ) -> None:
        azimuth_deg, elevation_deg = 54, 28
        if Placement.INDEX in animation.measured:
            azimuth_deg, elevation_deg = -40, 8
        elif {Placement.THIGH, Placement.FOOT} & set(animation.measured):
            azimuth_deg, elevation_deg = 72, 10
        angles_deg = [-outwards(animation.side) * azimuth_deg, -elevation_deg]
        self._to_camera = Rotation.from_euler("YX", angles_deg, degrees=True).as_matrix()
        poses = matrices[:: max(1, len(matrices) // _FRAMING_POSES)]
        seen_m = np.vstack([subject.bent(pose)[0] for pose in poses]) @ self._to_camera
        self._centre_m = (seen_m.min(axis=0) + seen_m.max(axis=0)) / 2
        px_per_m = side_px / (_MARGIN * max(np.ptp(seen_m[:, :2], axis=0).max(), 0.3))
        self._px_per_m, self._centre_px = px_per_m * np.array([1, -1, 1]), side_px / 2

    def draw(
        self, picture: Picture, nearness: Floats32, surface: body.Surface, pose: Floats
    ) -> None:
        positions_m, normals = (vectors @ self._to_camera for vectors in surface.bent(pose))
        points = (positions_m - self._centre_m) * self._px_per_m + self._centre_px
        light = 0.16 + 0.2 * normals[:, 2].clip(0) + 0.75 * (normals @ _KEY_LIGHT).clip(0)
        colours = 255 * (surface.colours * light[:, None]).clip(0, 1) ** (1 / 2.2)
        raster.draw(picture, nearness, points, colours, surface.triangles)
