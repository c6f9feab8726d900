"""Sculpting of the body into an anonymous mannequin, without eyes, openings or signs of sex."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kinetar_avatar.build.geometry import Floats, ellipsoid_mask, fill_openings, smooth
from kinetar_avatar.build.makehuman import Human
from kinetar_avatar.build.skin import Skin


class Region(NamedTuple):
    """An ellipsoid on the left side of the body, together with its mirror image.

    Attributes:
        anchor: The name of the landmark or joint that it is placed by.
        offset_m: Its centre, relative to the anchor.
        radii_m: Its radii along x, y and z.
    """

    anchor: str
    offset_m: tuple[float, float, float]
    radii_m: tuple[float, float, float]

    def mask(self, points_m: Floats, anchor_m: Floats) -> Floats:
        """Return a soft mask of the region over `points_m`, with its anchor at `anchor_m`."""
        return ellipsoid_mask(points_m, anchor_m + self.offset_m, self.radii_m)


OPENINGS = {
    "eye": Region("l-eye", (0.001, -0.001, 0.015), (0.02, 0.012, 0.03)),
    "mouth": Region("jaw", (0, 0.028, 0.005), (0.033, 0.016, 0.04)),
    "nostril": Region("jaw", (0.008, 0.049, 0.012), (0.007, 0.006, 0.009)),
    "nipple": Region("spine-1", (0.071, -0.029, 0.16), (0.025, 0.025, 0.04)),
}

# The regions to smooth, each with the size in metres of the detail to remove.
FEATURES = {
    "face": (Region("l-eye", (-0.029, -0.03, 0.02), (0.1, 0.12, 0.09)), 0.004),
    "eye": (Region("l-eye", (0.002, 0, 0.015), (0.03, 0.028, 0.04)), 0.008),
    "mouth": (Region("jaw", (0, 0.03, 0.005), (0.06, 0.036, 0.06)), 0.015),
    "ear": (Region("head", (0.078, 0.022, 0), (0.03, 0.05, 0.04)), 0.003),
    "chest": (Region("spine-1", (0.07, -0.035, 0.14), (0.13, 0.14, 0.11)), 0.055),
    "belly": (Region("spine-4", (0, 0, 0.13), (0.13, 0.2, 0.08)), 0.025),
    "groin": (Region("pelvis", (0, -0.07, 0.03), (0.05, 0.08, 0.12)), 0.015),
}
JOINT_CREASES = {
    "shoulder": (Region("upperarm_L", (0, -0.03, 0.02), (0.13, 0.16, 0.16)), 0.027),
    "elbow": (Region("forearm_L", (0, 0, 0), (0.08, 0.1, 0.1)), 0.016),
    "hip": (Region("thigh_L", (0, 0.06, 0.1), (0.16, 0.12, 0.2)), 0.04),
    "knee": (Region("shin_L", (0, 0, 0), (0.11, 0.13, 0.14)), 0.02),
}


def sculpt_mannequin(human: Human) -> Human:
    """Return `human` with its `OPENINGS` closed and its `FEATURES` smoothed."""
    anchors_m = human.landmarks_m
    inside = sum(
        region.mask(human.points_m, anchors_m[region.anchor]) for region in OPENINGS.values()
    )
    closed_m = fill_openings(human.points_m, human.triangles, np.asarray(inside) > 0)
    return replace(
        human, points_m=smooth(closed_m, human.triangles, _radii_m(closed_m, FEATURES, anchors_m))
    )


def smooth_joints(skin: Skin) -> Skin:
    """Return `skin` without the lumps and creases that seating it left at the joints."""
    anchors_m = {name: bone.position_m for name, bone in skin.skeleton.bones.items()}
    radii_m = _radii_m(skin.points_m, JOINT_CREASES, anchors_m)
    return replace(skin, points_m=smooth(skin.points_m, skin.triangles, radii_m))


def _radii_m(
    points_m: Floats, regions: dict[str, tuple[Region, float]], anchors_m: dict[str, Floats]
) -> Floats:
    each_m = [
        detail_m * region.mask(points_m, anchors_m[region.anchor])
        for region, detail_m in regions.values()
    ]
    radii_m: Floats = np.max(each_m, axis=0)
    return radii_m
