"""A plain round stool, which has no back or armrests that could hide a limb."""

from dataclasses import replace

import numpy as np
import trimesh

from kinetar_avatar.build.geometry import FORWARD, UP, Floats
from kinetar_avatar.build.skeleton import euler_rotation
from kinetar_avatar.build.skin import Skin

SEAT_RADIUS_M = 0.205
SEAT_THICKNESS_M = 0.036
LEG_RADIUS_M = 0.015
SINK_M = 0.035
"""The depth by which the seat flattens the body."""


def seat_centre(skin: Skin) -> Floats:
    """Return the centre of the seat's top surface under the seated `skin`, in metres."""
    hip_z_m = skin.skeleton.bones["thigh_L"].position_m[2]
    under_hips = (np.abs(skin.points_m[:, 2] - hip_z_m) < 0.1) & (skin.points_m[:, 1] > 0.2)
    centre_m: Floats = (skin.points_m[under_hips, 1].min() + SINK_M) * UP + (
        hip_z_m + 0.02
    ) * FORWARD
    return centre_m


def flatten_on_seat(skin: Skin, seat_m: Floats) -> Skin:
    """Return `skin` flattened where it would sink into the seat whose centre is `seat_m`."""
    points_m = skin.points_m.copy()
    over_seat = points_m[:, 2] < seat_m[2] + SEAT_RADIUS_M + 0.03
    softness_m = 0.006
    height = (points_m[over_seat, 1] - seat_m[1]) / softness_m
    points_m[over_seat, 1] = seat_m[1] + softness_m * np.logaddexp(0, height) - 0.002
    return replace(skin, points_m=points_m)


def build_stool(seat_m: Floats) -> trimesh.Trimesh:
    """Return the stool's mesh, standing on the floor with the centre of its seat at `seat_m`."""
    # The stool is modelled with z up, like trimesh's solids, and rotated to y up at the end.
    height_m, edge_m = seat_m[1], SEAT_THICKNESS_M / 2
    arc = np.linspace(-np.pi / 2, np.pi / 2, 9)
    edge = np.column_stack([np.cos(arc), np.sin(arc)]) * edge_m + [SEAT_RADIUS_M - edge_m, 0]
    flat = np.array([[0, -edge_m], [SEAT_RADIUS_M - 1.2 * edge_m, -edge_m]])
    stool = trimesh.creation.revolve(np.vstack([flat, edge, -flat[::-1] * [-1, 1]]), sections=64)
    stool.apply_translation([0, 0, height_m - edge_m])

    taper = np.array([[0, 0], [0.7, 0], [0.72, 0.01], [1.1, 1]]) * [LEG_RADIUS_M, height_m - edge_m]
    for outward in np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]]):
        leg = trimesh.creation.revolve(taper, sections=20)
        # A shear splays the leg and, unlike a rotation, leaves its foot flat on the floor.
        leg.vertices[:, :2] += outward * (0.16 - 0.05 * leg.vertices[:, 2:] / height_m)
        stool += leg
    stool.vertices = euler_rotation("X", -90).apply(np.array(stool.vertices)) + seat_m * FORWARD
    return stool
