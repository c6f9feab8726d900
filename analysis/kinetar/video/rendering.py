"""Rendering of the avatar's movement from a camera that is fixed or follows a walk."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Floats32, Indices, unit
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ, Animation
from kinetar.rig.digits import DIGITS
from kinetar.rig.skeleton import joint_name, supination_sign
from kinetar.video import body, raster, staging
from kinetar.video.encoding import Picture
from kinetar_avatar import load_rig

_BACKGROUND_RGB = (226, 231, 236)
_KEY_LIGHT = unit(np.array([-0.35, 0.65, 0.68]))
_MOTION_THRESHOLD = 1e-6
_MARGIN = 1.25
_FRAMING_POSES = 30
_GRID_RGB = np.array([150, 162, 175])
_GRID_CELL_M, _GRID_RADIUS_M = 0.5, 2.2


def render_frames(
    animation: Animation, frames: Indices, side_px: int
) -> Iterator[tuple[float, Picture]]:
    """Render frames of an animation.

    A frame for which the samples are missing is faded and hatched, so that it cannot be mistaken
    for a halt.

    Args:
        animation: The movement.
        frames: The indices of the frames to render.
        side_px: The width and height of the square pictures.

    Yields:
        The time in seconds since the first of the frames, and the picture.
    """
    if animation.root_m is None:
        pictures = _seated_pictures(animation, frames, side_px)
    else:
        pictures = _standing_pictures(animation, animation.root_m, frames, side_px)
    hatching = np.add.outer(np.arange(side_px), np.arange(side_px)) % 24 < 2
    for frame, picture in zip(frames.tolist(), pictures, strict=True):
        if np.isnan(animation.angle_deg[frame]):
            picture[:] = picture // 2 + np.array(_BACKGROUND_RGB, dtype=np.uint8) // 2
            picture[hatching] = 140
        yield (frame - int(frames[0])) / FRAME_RATE_HZ, picture


def _seated_pictures(animation: Animation, frames: Indices, side_px: int) -> Iterator[Picture]:
    """Yield pictures of the moving part of a seated avatar, from a fixed camera."""
    matrices, mesh = body.skinning_matrices(animation, frames), body.avatar_mesh()
    moving_vertices = (
        mesh.weights @ (np.ptp(matrices, axis=0).max(axis=(1, 2)) > _MOTION_THRESHOLD) > 0
    )
    moving_triangles = moving_vertices[mesh.triangles].any(axis=1)
    moving, static = (
        mesh.submesh(mesh.triangles[moving_triangles]),
        mesh.submesh(mesh.triangles[~moving_triangles]),
    )
    subject = moving if moving_triangles.any() else static
    if Placement.CAMERA in animation.measured:
        subject = _hand(mesh, animation.side)
    camera = _Camera(animation, subject, matrices, side_px)

    # The static part of the mesh is drawn once, and only the moving part for each frame.
    background, z_buffer = _empty_picture(side_px)
    camera.draw(background, z_buffer, static, matrices[0])
    for pose in matrices:
        picture = background.copy()
        camera.draw(picture, z_buffer.copy(), moving, pose)
        yield picture


def _standing_pictures(
    animation: Animation, root_m: Floats32, frames: Indices, side_px: int
) -> Iterator[Picture]:
    """Yield pictures of the whole avatar on a floor, from a camera that follows it."""
    matrices, mesh = body.skinning_matrices(animation, frames), body.avatar_mesh()
    is_stool = (mesh.weights[:, [-1]].toarray()[:, 0] > 0)[mesh.triangles].any(axis=1)
    avatar = mesh.submesh(mesh.triangles[~is_stool])
    focus_m = staging.camera_focus_m(root_m)[frames]
    stool_shift_m, shows_stool = staging.place_stool(root_m)
    matrices[:, -1, :3, 3] = stool_shift_m[frames]
    # Moving the scene against the focus has the same effect as moving the camera with it.
    matrices[:, :, :3, 3] -= focus_m[:, None]
    camera = _Camera(animation, avatar, matrices, side_px)
    floor = _Floor(camera, side_px)
    background, z_buffer = _empty_picture(side_px)
    for pose, centre_m, with_stool in zip(matrices, focus_m, shows_stool[frames], strict=True):
        picture = background.copy()
        floor.draw(picture, centre_m)
        camera.draw(picture, z_buffer.copy(), mesh if with_stool else avatar, pose)
        yield picture


def _empty_picture(side_px: int) -> tuple[Picture, Floats32]:
    """Return a picture of the background, and its z-buffer."""
    picture = np.full((side_px, side_px, 3), _BACKGROUND_RGB, dtype=np.uint8)
    return picture, np.full((side_px, side_px), -np.inf, dtype=np.float32)


def _hand(mesh: body.SkinnedMesh, side: Side) -> body.SkinnedMesh:
    """Return the part of `mesh` that is the hand on `side`."""
    names = [joint_name(f"{digit}{n}", side) for digit in DIGITS for n in (1, 2, 3)]
    is_hand = [joint.name in (joint_name("hand", side), *names) for joint in load_rig().joints]
    vertices = mesh.weights @ np.array([*is_hand, False]) > 0.5
    return mesh.submesh(mesh.triangles[vertices[mesh.triangles].any(axis=1)])


class _Camera:
    """An orthographic camera that frames all of the movement.

    Its angles are those of the default views in the browser.
    """

    def __init__(
        self, animation: Animation, subject: body.SkinnedMesh, matrices: Floats, side_px: int
    ) -> None:
        azimuth_deg, elevation_deg, min_extent_m = 54, 28, 0.3
        if animation.root_m is not None:
            azimuth_deg, elevation_deg, min_extent_m = 62, 14, 1.7
        elif Placement.CAMERA in animation.measured:
            azimuth_deg, elevation_deg, min_extent_m = 0, 4, 0.2
        elif Placement.INDEX in animation.measured:
            azimuth_deg, elevation_deg = -40, 8
        elif {Placement.THIGH, Placement.FOOT} & set(animation.measured):
            azimuth_deg, elevation_deg = 72, 10
        angles_deg = [-supination_sign(animation.side) * azimuth_deg, -elevation_deg]
        self._to_camera = Rotation.from_euler("YX", angles_deg, degrees=True).as_matrix()
        poses = matrices[:: max(1, len(matrices) // _FRAMING_POSES)]
        in_camera_m = np.vstack([subject.deformed(pose)[0] for pose in poses]) @ self._to_camera
        self._centre_m = (in_camera_m.min(axis=0) + in_camera_m.max(axis=0)) / 2
        px_per_m = side_px / (_MARGIN * max(np.ptp(in_camera_m[:, :2], axis=0).max(), min_extent_m))
        self._px_per_m, self._centre_px = px_per_m * np.array([1, -1, 1]), side_px / 2

    def floor_points_m(self, side_px: int) -> Floats:
        """Return the x and z of the floor behind each pixel, of shape (rows, columns, 2)."""
        pixels = np.stack(np.meshgrid(np.arange(side_px), np.arange(side_px)), axis=-1)
        in_camera_m = (pixels - self._centre_px) / self._px_per_m[:2] + self._centre_m[:2]
        return np.asarray(in_camera_m @ np.linalg.inv(self._to_camera[::2, :2]))

    def draw(
        self, picture: Picture, z_buffer: Floats32, mesh: body.SkinnedMesh, pose: Floats
    ) -> None:
        """Shade `mesh` in `pose`, and draw it into `picture` and `z_buffer`."""
        positions_m, normals = (vectors @ self._to_camera for vectors in mesh.deformed(pose))
        points = (positions_m - self._centre_m) * self._px_per_m + self._centre_px
        light = 0.16 + 0.2 * normals[:, 2].clip(0) + 0.75 * (normals @ _KEY_LIGHT).clip(0)
        colours = 255 * (mesh.colours * light[:, None]).clip(0, 1) ** (1 / 2.2)
        raster.draw(picture, z_buffer, points, colours, mesh.triangles)


class _Floor:
    """A grid that is fixed in the world, and fades with the distance from the camera's focus."""

    def __init__(self, camera: _Camera, side_px: int) -> None:
        points_m = camera.floor_points_m(side_px)
        fade = 1 - (np.linalg.norm(points_m, axis=-1) / _GRID_RADIUS_M) ** 2
        self._pixels = np.flatnonzero(fade > 0)
        self._fade = fade.reshape(-1)[self._pixels]
        self._points_m = points_m.reshape(-1, 2)[self._pixels].T.astype(np.float32, order="C")
        steps_m = points_m[[0, 1], [1, 0]] - points_m[0, 0]
        self._line_width_m = np.abs(steps_m).sum(axis=0)[:, None].astype(np.float32)

    def draw(self, picture: Picture, focus_m: Floats) -> None:
        """Draw the grid around the world point `focus_m` into a picture of the background."""
        cells = (self._points_m + focus_m[::2, None].astype(np.float32)) / _GRID_CELL_M
        line = 1 - (np.abs(cells - cells.round()) * _GRID_CELL_M / self._line_width_m).min(axis=0)
        drawn = np.flatnonzero(line > 0)
        opacity = (line[drawn] * self._fade[drawn])[:, None]
        colours = opacity * _GRID_RGB + (1 - opacity) * _BACKGROUND_RGB
        picture.reshape(-1, 3)[self._pixels[drawn]] = colours
