"""Finds the way across the floor from both measured legs, by keeping the stance foot still."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import binary_closing, binary_opening, median_filter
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
_USUAL_S, _UNREST_M = 0.5, 0.15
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
    velocity_m_s = _velocity_m_s(relative, measured) * (seated[:, None] < 1)
    path_m = shape.seated_root_m[:2] + np.cumsum(velocity_m_s, axis=0) / FRAME_RATE_HZ
    height_m = smoothed(-np.minimum(*(foot.lift_m for foot in relative.values())), 0.03)
    height_m += seated * (shape.seated_root_m[2] - height_m)

    feet, planted = {}, {}
    for side, foot in relative.items():
        free = replace(foot, ball_m=foot.ball_m + path_m, lift_m=foot.lift_m + height_m)
        planted[side] = _stances(free.ball_m, velocity_m_s)
        feet[side] = _planted(free, planted[side])
    root_m = within_reach(np.column_stack([path_m, height_m]), pelvis, feet, planted)
    knee_axes = {
        side: sum(measured[joint_name(name, side)].apply(LEFT) for name in ("thigh", "shin"))
        for side in Side
    }
    prints = {side: runs(planted[side]) for side in Side}
    return Stride(root_m=root_m, feet=feet, knee_axes=knee_axes, prints=prints)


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


def _velocity_m_s(relative: dict[Side, Foot], measured: Segments) -> Floats:
    """Return the pelvis's velocity, which is that of the stance foot `relative` to it, reversed."""
    left_m_s, right_m_s = (-_rate(relative[side].ball_m) for side in Side)
    # The stance foot is the one that turns more slowly.
    unrest_m_s = _UNREST_M * (
        _unrest_rads(Side.LEFT, measured) - _unrest_rads(Side.RIGHT, measured)
    )
    guess_m_s = np.where(unrest_m_s[:, None] < 0, left_m_s, right_m_s)
    # That fails while a foot pushes off, so it should also keep the body near its recent velocity.
    usual_m_s = median_filter(guess_m_s, (frames_in(_USUAL_S), 1), mode="nearest")
    left_off_m_s, right_off_m_s = np.linalg.norm([left_m_s, right_m_s] - usual_m_s, axis=2)
    on_left = left_off_m_s - right_off_m_s + unrest_m_s < 0
    return smoothed(np.where(on_left[:, None], left_m_s, right_m_s), 0.04)


def _rate(values: Floats) -> Floats:
    return np.asarray(np.diff(values, axis=0, prepend=values[:1]) * FRAME_RATE_HZ)


def _unrest_rads(side: Side, measured: Segments) -> Floats:
    """Return how fast the lowest measured segment of a leg turns, averaged over part of a step."""
    segment = measured.get(joint_name("foot", side), measured[joint_name("shin", side)])
    before = np.maximum(np.arange(len(segment)) - 1, 0)
    return smoothed((segment[before].inv() * segment).magnitude() * FRAME_RATE_HZ, 0.08)


def _stances(ball_m: Floats, body_m_s: Floats) -> Mask:
    """Mark the frames in which a foot stands, given its way and the body's velocity."""
    speed_m_s = np.linalg.norm(_rate(smoothed(ball_m, 0.02)), axis=1)
    # The errors of the legs' angles grow with speed, but a swinging foot outruns the body.
    limit_m_s = np.maximum(_MOVING_M_S, 0.8 * smoothed(np.linalg.norm(body_m_s, axis=1), 0.2))
    shortest = np.ones(frames_in(_SHORTEST_PHASE_S), bool)
    moving = binary_opening(binary_closing(speed_m_s > limit_m_s, shortest), shortest)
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
