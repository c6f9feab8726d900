"""Moves the feet from print to print in a plain, symmetric way, and the pelvis with them."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Mask, unit
from kinetar.recording import Side
from kinetar.rig.body import LEFT, Segments, turned
from kinetar.rig.legs import DOWN, Foot, hip_offset_m, leg_shape
from kinetar.rig.skeleton import joint_name
from kinetar.tasks.standing.pose.course import eased, frames_in, smoothed
from kinetar.tasks.standing.pose.footsteps import Move
from kinetar.tasks.standing.pose.stride import Stride, root_over_feet_m, within_reach

# A stride of usual length has this clearance and heel rise. Shorter ones have less.
_USUAL_STRIDE_M, _CLEARANCE_M, _HEEL_RISE_RAD = 1.3, 0.04, np.radians(42)
_LARGEST_SIZE = 1.3
_MIN_CLEARANCE_M, _MIN_APART_M = 0.012, 0.13
_HEEL_RISE_S = 0.4
# A planted foot pivots on its ball rather than let the leg twist further than this.
_MAX_TWIST_RAD, _SEATED_TWIST_RAD = np.radians(45), np.radians(12)
_PATH_SMOOTHING_S, _PATH_LEAD_S = 0.18, 0.07
_MAX_PELVIS_GIVE_M = 0.03
_MAX_HEEL_RAD = np.radians(60)
_MIN_KNEE_RAD = np.radians(8)


def assumed_stride(
    moves: list[Move],
    heading_rad: Floats,
    seated: Floats,
    pelvis: Rotation,
    measured: Segments,
    trust: Floats,
) -> Stride:
    """Return the pelvis and the feet in each frame.

    Args:
        moves: Where and when the feet are placed.
        heading_rad: The body's heading.
        seated: How far the person is seated, from 0 to 1.
        pelvis: The orientation of the pelvis.
        measured: The measured segments, which the legs follow as far as planted feet allow.
        trust: How far they are followed in each frame, from 0 to 1.
    """
    feet, planted, airborne, prints = {}, {}, {}, {}
    for side in Side:
        own = [move for move in moves if move.side == side]
        foot, planted[side], airborne[side] = _foot(own, len(seated))
        limit_rad = _MAX_TWIST_RAD + seated * (_SEATED_TWIST_RAD - _MAX_TWIST_RAD)
        toes_rad = foot.heading_rad.clip(heading_rad - limit_rad, heading_rad + limit_rad)
        feet[side] = replace(foot, heading_rad=toes_rad)
        stops = [*(move.lift + 1 for move in own[1:]), len(seated)]
        prints[side] = [(m.land, stop) for m, stop in zip(own, stops, strict=True) if m.is_found]

    root_m = _path_m(feet, heading_rad, seated)
    feet = _kept_apart(feet, heading_rad, airborne)
    # A leg that is about to land must reach its foot too, or its knee would snap straight.
    is_low = {side: planted[side] | (np.gradient(airborne[side]) < 0) for side in Side}
    root_m = within_reach(root_m, pelvis, feet, is_low, _MIN_KNEE_RAD)
    knee_axes, gives_m = {}, []
    for side in Side:
        knee_axes[side] = turned((heading_rad + feet[side].heading_rad) / 2).apply(LEFT)
        thigh, shin, foot_segment = (
            measured.get(joint_name(n, side)) for n in ("thigh", "shin", "foot")
        )
        if foot_segment is not None:
            pitch_rad = foot_segment.as_euler("ZXY")[:, 2]
            feet[side] = replace(feet[side], pitch_rad=trust * pitch_rad)
        if (bone := shin if thigh is None else thigh) is None:
            continue
        knee_axes[side] += trust[:, None] * (bone.apply(LEFT) - knee_axes[side])
        hip_m = root_m + hip_offset_m(side, pelvis)
        miss_m = trust[:, None] * _miss_m(hip_m, feet[side].ankle_m, thigh, shin)
        # In a swing the foot gives way to the measured leg, and in a stance the pelvis does.
        give_m = (-miss_m[:, 2] * (1 - airborne[side])).clip(
            -_MAX_PELVIS_GIVE_M, _MAX_PELVIS_GIVE_M
        )
        gives_m.append(give_m)
        feet[side] = _moved(feet[side], miss_m * airborne[side][:, None])
        if shin is not None and foot_segment is None:
            feet[side] = _heel_raised(feet[side], miss_m[:, 2] * (1 - airborne[side]) + give_m)
    if gives_m:
        root_m[:, 2] += smoothed(np.max(gives_m, axis=0), 0.015)
        root_m = within_reach(root_m, pelvis, feet, planted)
    return Stride(root_m=root_m, feet=feet, knee_axes=knee_axes, prints=prints)


def _foot(moves: list[Move], count: int) -> tuple[Foot, Mask, Floats]:
    """Return one foot's way, when it is planted, and a weight that is 1 in mid-swing."""
    frames = np.arange(count)
    ball_m, heading_rad = np.full(count, moves[0].ball_m), np.full(count, moves[0].heading_rad)
    lift_m, pitch_rad, airborne = np.zeros((3, count))
    planted = np.ones(count, bool)
    for before, move in pairwise(moves):
        swing = slice(move.lift + 1, move.land)
        phase = (frames[swing] - move.lift) / (move.land - move.lift)
        size = min(_LARGEST_SIZE, abs(move.ball_m - before.ball_m) / _USUAL_STRIDE_M)
        ball_m[move.land :], heading_rad[move.land :] = move.ball_m, move.heading_rad
        ball_m[swing] = before.ball_m + eased(phase) * (move.ball_m - before.ball_m)
        heading_rad[swing] += eased(phase) * (move.heading_rad - before.heading_rad)
        lift_m[swing] = max(_MIN_CLEARANCE_M, size * _CLEARANCE_M) * np.sin(np.pi * phase) ** 0.5
        pitch_rad[swing] = size * _HEEL_RISE_RAD * (1 - eased(phase))
        start = max(before.land, move.lift - frames_in(_HEEL_RISE_S))
        rising = np.linspace(0, 1, move.lift + 1 - start)
        pitch_rad[start : move.lift + 1] = size * _HEEL_RISE_RAD * rising**1.5
        planted[swing], airborne[swing] = False, eased(4 * np.minimum(phase, 1 - phase))
    ball_xy_m = np.column_stack([ball_m.real, ball_m.imag])
    foot = Foot(ball_m=ball_xy_m, lift_m=lift_m, heading_rad=heading_rad, pitch_rad=pitch_rad)
    return foot, planted, airborne


def _kept_apart(
    feet: dict[Side, Foot], heading_rad: Floats, airborne: dict[Side, Floats]
) -> dict[Side, Foot]:
    """Swing each foot around the other one, which lies in its straight way in a turn."""
    heading = turned(heading_rad)
    ahead_m, apart_m, _ = heading.inv().apply(feet[Side.LEFT].ankle_m - feet[Side.RIGHT].ankle_m).T
    lacking_m = (_MIN_APART_M - apart_m).clip(0, _MIN_APART_M) * np.exp(-((ahead_m / 0.25) ** 2))
    return {
        side: _moved(feet[side], heading.apply(LEFT) * (sign * lacking_m * airborne[side])[:, None])
        for side, sign in ((Side.LEFT, 1), (Side.RIGHT, -1))
    }


def _path_m(feet: dict[Side, Foot], heading_rad: Floats, seated: Floats) -> Floats:
    """Return the pelvis's position: midway between the feet, or behind them on the stool."""
    flat = [replace(foot, pitch_rad=0 * seated).ankle_m for foot in feet.values()]
    ahead = np.minimum(np.arange(len(seated)) + frames_in(_PATH_LEAD_S), len(seated) - 1)
    between_m = smoothed(np.mean(flat, axis=0), _PATH_SMOOTHING_S)[ahead]
    ahead_m, height_m = root_over_feet_m(seated)
    offset_m = turned(heading_rad).apply(np.column_stack([ahead_m, 0 * ahead_m, height_m]))
    return np.asarray(between_m * [1, 1, 0] + offset_m)


def _miss_m(
    hip_m: Floats, ankle_m: Floats, thigh: Rotation | None, shin: Rotation | None
) -> Floats:
    """Return the vector from `ankle_m` to the nearest ankle that the measured bones allow."""
    shape = leg_shape()
    bones = ((thigh, shape.thigh_m), (shin, shape.shin_m))
    rest_m = ankle_m - hip_m - sum(b.apply(DOWN) * size_m for b, size_m in bones if b is not None)
    free_m = sum(size_m for bone, size_m in bones if bone is None)
    return np.asarray(free_m * unit(rest_m) - rest_m)


def _moved(foot: Foot, by_m: Floats) -> Foot:
    lift_m = np.maximum(foot.lift_m + by_m[:, 2], np.minimum(foot.lift_m, _MIN_CLEARANCE_M))
    return replace(foot, ball_m=foot.ball_m + by_m[:, :2], lift_m=lift_m)


def _heel_raised(foot: Foot, by_m: Floats) -> Foot:
    raised_rad = (by_m / leg_shape().ball_m[0]).clip(0)
    return replace(foot, pitch_rad=np.minimum(foot.pitch_rad + raised_rad, _MAX_HEEL_RAD))
