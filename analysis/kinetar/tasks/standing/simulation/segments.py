"""Places the body's segments on its curves, and gives the trajectory of a sensor on each.

A segment's x runs along its bone: up the trunk, down a limb, and towards the toes.
"""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.recording import Placement, Side
from kinetar.synthetic.kinematics import STEP_S, Trajectory
from kinetar.tasks.standing.simulation.curves import HALF_WIDTH_M, SHIN_M, THIGH_M, BodyCurves
from kinetar.tasks.standing.simulation.script import LEFTWARD

_Pose = tuple[Floats, Rotation]
"""The position of a segment's proximal joint, and the segment's orientation."""

# The sensor's place along the bone and in front of it, and the peak acceleration of a heel's impact
# there. The trunk's z points backwards, a limb's forwards, and a foot's up.
_SENSORS = {
    "pelvis": ((0.03, 0, 0.10), 2.0),
    "lowerback": ((0.12, 0, 0.10), 2.0),
    "chest": ((0.40, 0, -0.10), 1.2),
    "head": ((0.72, 0, 0.0), 0.6),
    "pocket": ((0.14, 0, 0.08), 6.0),
    "thigh": ((0.22, 0, 0.07), 6.0),
    "shin": ((0.34, 0, 0.04), 12.0),
    "foot": ((0.07, 0, -0.01), 18.0),
    "upperarm": ((0.17, 0, 0.04), 0.6),
    "forearm": ((0.23, 0, 0.02), 0.4),
    "hand": ((0.31, 0, 0.02), 0.4),
}
_TRUNK = ("pelvis", "lowerback", "chest", "head")
_ARM = ("upperarm", "forearm", "hand")
_SHOULDER_UP_M, _SHOULDER_OUT_M, _UPPER_ARM_M = 0.49, 0.19, 0.30
_PELVIS_TWIST_RAD, _PELVIS_ROLL_RAD = np.radians([4.0, 2.0])
_SHOULDER_SHARE = 0.6
"""The upper arm's share of the forearm's swing. The elbow gives the rest."""
_LEG_IMPACT_S, _TRUNK_IMPACT_S, _IMPACT_DELAY_S = 0.012, 0.022, 0.02


def trajectories(
    body: BodyCurves, placements: Sequence[Placement], side: Side
) -> dict[Placement, Trajectory]:
    """Return the trajectories of sensors at `placements`, on `side` where they name none."""
    result = {}
    for placement in placements:
        limb = next((each for each in Side if placement.startswith(each)), side)
        part = placement.removeprefix(limb)
        offset_m, impact_ms2 = _SENSORS[part]
        impacts, width_s = sum(foot.impacts for foot in body.feet.values()), _TRUNK_IMPACT_S
        if part in _TRUNK:
            joint_m, rotation = _trunk(body, is_upper=part in ("chest", "head"))
        elif part in _ARM:
            joint_m, rotation = _arm(body, limb, part)
        else:
            joint_m, rotation = _leg(body, limb, part)
            impacts, width_s = body.feet[limb].impacts, _LEG_IMPACT_S
        position_m = joint_m + rotation.apply(body.scale * np.array(offset_m))
        position_m[:, 2] -= impact_ms2 * _dips(np.asarray(impacts), width_s)
        result[placement] = Trajectory(body.time_s, position_m, rotation)
    return result


def _dips(impacts: Floats, width_s: float) -> Floats:
    """Return a bell curve after each pulse, whose peak acceleration is the pulse's height."""
    delayed = np.roll(impacts, round(_IMPACT_DELAY_S / STEP_S))
    bells = gaussian_filter1d(delayed, width_s / STEP_S, truncate=6)
    return np.asarray(bells * np.sqrt(2 * np.pi) * width_s**3 / STEP_S)


def _turned(heading_rad: Floats, roll_rad: Floats, pitch_rad: Floats) -> Rotation:
    return Rotation.from_euler("ZXY", np.column_stack([heading_rad, roll_rad, pitch_rad]))


def _trunk(body: BodyCurves, *, is_upper: bool) -> _Pose:
    # The pelvis turns with the leading leg, and the shoulders against it.
    stride = body.stride * (-0.5 if is_upper else 1)
    heading_rad = body.heading_rad - _PELVIS_TWIST_RAD * stride
    roll_rad = _PELVIS_ROLL_RAD * stride * (not is_upper)
    return body.pelvis_m, _turned(heading_rad, roll_rad, body.lean_rad - np.pi / 2)


def _arm(body: BodyCurves, side: Side, part: str) -> _Pose:
    pelvis_m, chest = _trunk(body, is_upper=True)
    shoulder_m = body.scale * np.array([_SHOULDER_UP_M, LEFTWARD[side] * _SHOULDER_OUT_M, 0])
    shoulder_m = pelvis_m + chest.apply(shoulder_m)
    swing_rad = body.arm_swing_rad[side]
    outward_rad = np.full(len(swing_rad), LEFTWARD[side] * np.radians(6))
    upper = _turned(body.heading_rad, outward_rad, np.pi / 2 - _SHOULDER_SHARE * swing_rad)
    if part == "upperarm":
        return shoulder_m, upper
    # In the chair, the forearms lie on the lap.
    raised_rad = swing_rad + np.radians(18 + 52 * body.seated)
    elbow_m = shoulder_m + upper.apply([body.scale * _UPPER_ARM_M, 0, 0])
    return elbow_m, _turned(body.heading_rad, outward_rad, np.pi / 2 - raised_rad)


def _leg(body: BodyCurves, side: Side, part: str) -> _Pose:
    """Bend the knee so that the leg reaches from the hip to the ankle."""
    foot = body.feet[side]
    if part == "foot":
        return foot.ankle_m, _turned(foot.heading_rad, 0 * foot.pitch_rad, -foot.pitch_rad)
    pelvis_m, pelvis = _trunk(body, is_upper=False)
    hip_m = pelvis_m + pelvis.apply([0, LEFTWARD[side] * body.scale * HALF_WIDTH_M, 0])
    heading_rad = (foot.heading_rad + body.heading_rad) / 2
    unturn = Rotation.from_rotvec(np.outer(-heading_rad, [0, 0, 1]))
    ahead_m, left_m, up_m = unturn.apply(foot.ankle_m - hip_m).T
    below_m = np.hypot(left_m, up_m)
    slack = 1 - np.hypot(ahead_m, below_m) / (body.scale * (THIGH_M + SHIN_M))
    # A leg at full reach straightens gradually. An exact solution would make the knee snap.
    half_bend_rad = np.arccos(1 - 0.006 * np.logaddexp(0, slack / 0.006))
    roll_rad, pitch_rad = np.arctan2(left_m, -up_m), np.pi / 2 - np.arctan2(ahead_m, below_m)
    if part != "shin":
        return hip_m, _turned(heading_rad, roll_rad, pitch_rad - half_bend_rad)
    shin = _turned(heading_rad, roll_rad, pitch_rad + half_bend_rad)
    return foot.ankle_m - shin.apply([body.scale * SHIN_M, 0, 0]), shin
