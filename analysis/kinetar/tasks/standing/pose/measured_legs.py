"""Finds the way across the floor from both measured legs, by keeping the stance foot still."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import binary_closing, binary_opening
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Mask, runs
from kinetar.recording import Side
from kinetar.results import FRAME_RATE_HZ
from kinetar.rig.body import LEFT, Segments
from kinetar.rig.legs import DOWN, Foot, ankle_from_ball_m, hip_offset_m, leg_shape
from kinetar.rig.skeleton import joint_name
from kinetar.tasks.standing.pose.course import eased, frames_in, smoothed
from kinetar.tasks.standing.pose.segments import facing
from kinetar.tasks.standing.pose.stride import Stride, within_reach

# A foot is in the air while it moves faster than the first speed, if it ever exceeds the second.
_MOVING_M_S, _SWINGING_M_S = 0.25, 0.45
_SHORTEST_PHASE_S = 0.1
_MIN_CLEARANCE_M = 0.012
_UPRIGHT_THIGH_RAD, _SEATED_THIGH_RAD = np.radians([45, 65])
# Without a sensor, a foot stays flat until its shank leans further than this.
_ANKLE_RANGE_RAD = np.radians([-20, 15])


def has_measured_legs(measured: Segments) -> bool:
    """Return whether both thighs and both shanks are among the `measured` segments."""
    return all(joint_name(name, side) in measured for name in ("thigh", "shin") for side in Side)


def seated_by_thighs(measured: Segments) -> Floats:
    """Return how far the person is seated, from 0 to 1, by the less flexed of the thighs."""
    ups = [measured[joint_name("thigh", side)].apply(-DOWN)[:, 2] for side in Side]
    flexion_rad = np.arccos(np.max(ups, axis=0).clip(-1, 1))
    return eased((flexion_rad - _UPRIGHT_THIGH_RAD) / (_SEATED_THIGH_RAD - _UPRIGHT_THIGH_RAD))


def measured_stride(measured: Segments, pelvis: Rotation, seated: Floats) -> Stride:
    """Return the pelvis and the feet in each frame.

    Args:
        measured: The measured segments in the room, among them both thighs and both shanks.
        pelvis: The orientation of the pelvis.
        seated: How far the person is seated, from 0 to 1. The stool does not move.
    """
    shape = leg_shape()
    relative = {side: _foot_from_root(side, measured, pelvis) for side in Side}
    # The leg that turns more slowly below the knee is the one that bears the weight.
    left_rads, right_rads = (_unrest_rads(side, measured) for side in Side)
    on_left = smoothed((left_rads < right_rads).astype(float), 0.03)
    bears = {Side.LEFT: on_left, Side.RIGHT: 1 - on_left}
    moves_m = sum(
        -bears[side][:, None] * np.diff(foot.ball_m, axis=0, prepend=foot.ball_m[:1])
        for side, foot in relative.items()
    )
    path_m = shape.seated_root_m[:2] + np.cumsum(moves_m * (seated[:, None] < 1), axis=0)
    height_m = smoothed(-np.minimum(*(foot.lift_m for foot in relative.values())), 0.03)
    height_m += seated * (shape.seated_root_m[2] - height_m)

    feet, planted = {}, {}
    for side, foot in relative.items():
        free = replace(foot, ball_m=foot.ball_m + path_m, lift_m=foot.lift_m + height_m)
        planted[side] = _stances(free.ball_m)
        feet[side] = _planted(free, planted[side])
    root_m = within_reach(np.column_stack([path_m, height_m]), pelvis, feet, planted)
    knee_axes = {
        side: sum(measured[joint_name(name, side)].apply(LEFT) for name in ("thigh", "shin"))
        for side in Side
    }
    prints = {side: runs(planted[side]) for side in Side}
    return Stride(root_m=root_m, feet=feet, planted=planted, knee_axes=knee_axes, prints=prints)


def _foot_from_root(side: Side, measured: Segments, pelvis: Rotation) -> Foot:
    """Return a foot by forward kinematics, as if the pelvis stayed at the origin."""
    shape = leg_shape()
    thigh, shin = (measured[joint_name(name, side)] for name in ("thigh", "shin"))
    ankle_m = hip_offset_m(side, pelvis) + thigh.apply(DOWN) * shape.thigh_m
    ankle_m += shin.apply(DOWN) * shape.shin_m
    foot = measured.get(joint_name("foot", side))
    segment = shin if foot is None else foot
    heading_rad, pitch_rad = np.unwrap(np.angle(facing(segment))), segment.as_euler("ZXY")[:, 2]
    if foot is None:
        pitch_rad = pitch_rad - pitch_rad.clip(*_ANKLE_RANGE_RAD)
    ball_m = ankle_m - ankle_from_ball_m(heading_rad, pitch_rad)
    return Foot(
        ball_m=ball_m[:, :2], lift_m=ball_m[:, 2], heading_rad=heading_rad, pitch_rad=pitch_rad
    )


def _unrest_rads(side: Side, measured: Segments) -> Floats:
    """Return how fast the lowest measured segment of a leg turns, averaged over part of a step."""
    segment = measured.get(joint_name("foot", side), measured[joint_name("shin", side)])
    before = np.maximum(np.arange(len(segment)) - 1, 0)
    return smoothed((segment[before].inv() * segment).magnitude() * FRAME_RATE_HZ, 0.08)


def _stances(ball_m: Floats) -> Mask:
    """Mark the frames in which a foot stands, given its way across the floor."""
    moves_m = np.diff(smoothed(ball_m, 0.03), axis=0, prepend=ball_m[:1])
    speed_m_s = np.linalg.norm(moves_m, axis=1) * FRAME_RATE_HZ
    shortest = np.ones(frames_in(_SHORTEST_PHASE_S), bool)
    moving = binary_opening(binary_closing(speed_m_s > _MOVING_M_S, shortest), shortest)
    planted = np.ones(len(ball_m), bool)
    for start, stop in runs(moving):
        planted[start:stop] = speed_m_s[start:stop].max() < _SWINGING_M_S
    return planted


def _planted(foot: Foot, planted: Mask) -> Foot:
    """Fix `foot` to one spot in each stance, and spread the correction over the swings."""
    frames, ball_m = np.arange(len(planted)), foot.ball_m.copy()
    for start, stop in runs(planted):
        ball_m[start:stop] = np.median(foot.ball_m[start:stop], axis=0)
    errors_m = np.column_stack([foot.ball_m - ball_m, foot.lift_m])[planted]
    spread_m = np.column_stack([np.interp(frames, frames[planted], each) for each in errors_m.T])
    lift_m = np.where(planted, 0.0, np.maximum(foot.lift_m - spread_m[:, 2], _MIN_CLEARANCE_M))
    return replace(foot, ball_m=foot.ball_m - spread_m[:, :2], lift_m=lift_m)
