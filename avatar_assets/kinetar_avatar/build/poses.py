"""The two seated poses: the bind pose of the skin, and the rest pose of the avatar."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from kinetar_avatar.build.contact import hand_hull, lap_profile
from kinetar_avatar.build.geometry import FORWARD, UP
from kinetar_avatar.build.skeleton import (
    SIDES,
    TWIST_JOINTS,
    Skeleton,
    bone_frame,
    euler_rotation,
    twist_joints,
)
from kinetar_avatar.build.skin import Skin

STRAIGHT_AHEAD = bone_frame(FORWARD, UP)

# For each finger, in degrees: its spread towards the little finger, and then the flexion of each of
# its three joints.
RELAXED_FINGERS = {
    "index": (-4, 10, 14, 7),
    "middle": (0, 11, 16, 8),
    "ring": (3, 11, 16, 8),
    "little": (8, 11, 15, 8),
}


def bind_seated(standing: Skin) -> Skin:
    """Return the `standing` skin in the seated bind pose, with its feet on the floor.

    Each arm joint is in the middle of its range, which minimises the distortion of skinning.
    """
    local: dict[str, Rotation] = {}
    world: dict[str, Rotation] = {}
    for side, sign in SIDES.items():
        local |= _relaxed_hand(side) | _forearm(side, bend_deg=45, supination_deg=80)
        world |= _seated_leg(side, standing.skeleton)
        world[f"upperarm_{side}"] = _upperarm(side, forward_deg=40, outward_deg=14)
        clavicle = standing.skeleton.bones[f"clavicle_{side}"].rotation
        world[f"clavicle_{side}"] = euler_rotation("Z", -sign * 5) * clavicle
    seated = standing.rebind(standing.skeleton.posed(local, world))
    shift_m = -UP * seated.points_m[:, 1].min()
    return replace(
        seated, points_m=seated.points_m + shift_m, skeleton=seated.skeleton.translated(shift_m)
    )


def rest_pose(skin: Skin) -> Skeleton:
    """Return the pose in which the upper arms of `skin` hang and its hands touch the thighs."""
    lap_z_m, lap_y_m = lap_profile(skin).T
    hull_m = hand_hull(skin, "L")

    def with_elbows_at(bend_deg: float) -> Skeleton:
        local = _forearm("L", bend_deg, 0) | _forearm("R", bend_deg, 0)
        world = {f"upperarm_{s}": _upperarm(s, forward_deg=0, outward_deg=6) for s in SIDES}
        return skin.skeleton.posed(local, world)

    def clearance_m(bend_deg: float) -> float:
        hand = with_elbows_at(bend_deg).bones["hand_L"]
        _, y_m, z_m = (hand.position_m + hand.rotation.apply(hull_m)).T
        return float(np.min(y_m - np.interp(z_m, lap_z_m, lap_y_m)))

    return with_elbows_at(brentq(clearance_m, 45, 100))


def _upperarm(side: str, forward_deg: float, outward_deg: float) -> Rotation:
    sign = SIDES[side]
    # A slight inward roll brings the hand from beside the hip over the thigh.
    return STRAIGHT_AHEAD * euler_rotation("YZX", 90 - forward_deg, sign * outward_deg, sign * 10)


def _forearm(side: str, bend_deg: float, supination_deg: float) -> dict[str, Rotation]:
    twist = euler_rotation("X", -SIDES[side] * supination_deg / TWIST_JOINTS)
    return {f"forearm_{side}": euler_rotation("Y", -bend_deg)} | dict.fromkeys(
        twist_joints(side), twist
    )


def _relaxed_hand(side: str) -> dict[str, Rotation]:
    sign = SIDES[side]
    local = {
        f"hand_{side}": Rotation.identity(),
        # Keep the thumb nearly in the plane of the palm, or the hand would rest on its tip.
        f"thumb1_{side}": euler_rotation("ZYX", -sign * 38, 0, sign * 60),
        f"thumb2_{side}": euler_rotation("ZY", sign * 8, 6),
        f"thumb3_{side}": euler_rotation("Y", 8),
    }
    for finger, (spread_deg, *bends_deg) in RELAXED_FINGERS.items():
        for number, bend_deg in enumerate(bends_deg, start=1):
            sideways_deg = sign * spread_deg if number == 1 else 0
            local[f"{finger}{number}_{side}"] = euler_rotation("ZY", sideways_deg, bend_deg)
    return local


def _seated_leg(side: str, standing: Skeleton) -> dict[str, Rotation]:
    sign = SIDES[side]
    return {
        f"thigh_{side}": STRAIGHT_AHEAD * euler_rotation("ZY", sign * 6, -1),
        f"shin_{side}": STRAIGHT_AHEAD * euler_rotation("ZY", sign * 6, 86),
        # The standing foot is flat on the floor already.
        f"foot_{side}": euler_rotation("Y", sign * 6) * standing.bones[f"foot_{side}"].rotation,
    }
