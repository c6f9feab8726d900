"""Colouring of the skin, and its division into a trunk and two arms that can be shown alone."""

import re
from dataclasses import dataclass, replace

import numpy as np

from kinetar_avatar.build.geometry import (
    Floats,
    Indices,
    Mask,
    diffuse,
    smoothstep,
    unit,
    vertex_normals,
)
from kinetar_avatar.build.skeleton import SIDES, Bone
from kinetar_avatar.build.skin import Skin

CLAY_LINEAR_RGB = np.array([0.64, 0.63, 0.61])
PALM_LINEAR_RGB = np.array([0.02, 0.30, 0.42])
CUT_BELOW_SHOULDER_M = 0.135
DOME_HEIGHT_M = 0.05
DOME_RINGS = 8
DOME_RADIUS_RATIO = 0.96
"""The radius of the dome that closes an arm, relative to that of the arm's cut edge.

The dome is slightly narrower, so that it stays under the skin where a raised shoulder folds.
"""


@dataclass(frozen=True)
class Part:
    """A skinned mesh with per-vertex normals, linear RGB colours and joint weights."""

    points_m: Floats
    normals: Floats
    colours: Floats
    weights: Floats
    triangles: Indices


def split_into_parts(skin: Skin) -> dict[str, Part]:
    """Split `skin` into the meshes `trunk`, `arm_L` and `arm_R`.

    The parts meet without a visible seam. Each arm is closed by a dome that is hidden inside the
    shoulder.
    """
    whole = Part(
        skin.points_m,
        normals := vertex_normals(skin.points_m, skin.triangles),
        CLAY_LINEAR_RGB + _palm_mask(skin, normals)[:, None] * (PALM_LINEAR_RGB - CLAY_LINEAR_RGB),
        skin.weights,
        skin.triangles,
    )
    arms = {}
    in_trunk = np.ones(len(skin.triangles), dtype=bool)
    for side in SIDES:
        shoulder = skin.skeleton.bones[f"upperarm_{side}"]
        below_cut = shoulder.to_local(skin.points_m)[:, 0] > CUT_BELOW_SHOULDER_M
        on_arm = below_cut & (skin.subtree_weight(f"upperarm_{side}") > 0.6)
        in_arm = np.all(on_arm[skin.triangles], axis=1)
        arms[f"arm_{side}"] = _close_with_dome(_select(whole, in_arm), shoulder)
        in_trunk &= ~in_arm
    return {"trunk": _select(whole, in_trunk), **arms}


def _palm_mask(skin: Skin, normals: Floats) -> Floats:
    """Return 1 on the palms and finger pads, fading to 0 at the hand's edge and at the wrist."""
    bones = skin.skeleton.bones
    # The thumb uses the hand's axes. Its own pad faces sideways, and would show the palm's colour
    # while the palm is down.
    reference_bones = [re.sub(r"thumb\d", "hand", name) for name in bones]
    dorsal_axes = np.array([bones[name].rotation.apply([0, 0, 1]) for name in reference_bones])
    facing = diffuse(
        -(normals * unit(skin.weights @ dorsal_axes)).sum(axis=1), skin.triangles, steps=4
    )
    on_hand = np.zeros(len(normals))
    for side in SIDES:
        past_wrist_m = skin.skeleton.bones[f"hand_{side}"].to_local(skin.points_m)[:, 0]
        on_hand += smoothstep(past_wrist_m, -0.008, 0.018) * skin.subtree_weight(f"forearm_{side}")
    return on_hand * smoothstep(facing, -0.1, 0.4)


def _select(part: Part, chosen_triangles: Mask) -> Part:
    kept, renumbered = np.unique(part.triangles[chosen_triangles], return_inverse=True)
    return Part(
        part.points_m[kept],
        part.normals[kept],
        part.colours[kept],
        part.weights[kept],
        renumbered.reshape(-1, 3),
    )


def _boundary_loop(triangles: Indices) -> Indices:
    """Return the vertices around a mesh's only opening, in its triangles' winding order."""
    edges = {(a, b) for a, b in triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()}
    following = {a: b for a, b in edges if (b, a) not in edges}
    rim = [min(following)]
    while following[rim[-1]] != rim[0]:
        rim.append(following[rim[-1]])
    return np.array(rim)


def _close_with_dome(arm: Part, shoulder: Bone) -> Part:
    rim = _boundary_loop(arm.triangles)
    rim_m = arm.points_m[rim]
    centre_m = rim_m.mean(axis=0)
    upwards = shoulder.rotation.apply([-1, 0, 0])
    # The rim follows the mesh's edges and so zigzags. The rings are made flat, so that the dome
    # does not zigzag too.
    heights_m = (rim_m - centre_m) @ upwards
    spokes_m = DOME_RADIUS_RATIO * (rim_m - centre_m - np.outer(heights_m, upwards))
    rise_m = DOME_HEIGHT_M * upwards
    lowest = np.arcsin(heights_m.max() / DOME_HEIGHT_M)
    latitudes = np.linspace(lowest, np.pi / 2, DOME_RINGS + 2)[1:-1, None, None]
    rings_m = centre_m + np.cos(latitudes) * spokes_m + np.sin(latitudes) * rise_m
    points_m = np.vstack([arm.points_m, *rings_m, centre_m + rise_m])

    old_count, pole = len(arm.points_m), len(points_m) - 1
    rings = np.vstack([rim, np.arange(old_count, pole).reshape(DOME_RINGS, -1)])
    next_in_ring = np.roll(rings, -1, axis=1)
    strips = [
        (next_in_ring[:-1], rings[:-1], rings[1:]),
        (next_in_ring[:-1], rings[1:], next_in_ring[1:]),
        (next_in_ring[-1], rings[-1], np.full_like(rim, pole)),
    ]
    triangles = np.vstack([arm.triangles, *(np.stack(s, axis=-1).reshape(-1, 3) for s in strips)])
    # The dome takes its colour and weights from the rim, so it moves with the skin around it.
    source_vertex = np.concatenate([np.arange(old_count), np.tile(rim, DOME_RINGS), rim[:1]])
    return replace(
        arm,
        points_m=points_m,
        normals=np.vstack([arm.normals, vertex_normals(points_m, triangles)[old_count:]]),
        colours=arm.colours[source_vertex],
        weights=arm.weights[source_vertex],
        triangles=triangles,
    )
