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
# Thighs flexed beyond the first angle are on a seat, from within the second of their usual flexion.
_SEATED_THIGH_RAD, _SEAT_MARGIN_RAD, _LOWERING_RAD = np.radians([55, 5, 35])
_ON_HEEL_RAD = np.radians(-1)
# Without a sensor, a foot stays flat until its shank leans further than this.
_ANKLE_RANGE_RAD = np.radians([-20, 15])


def has_measured_legs(measured: Segments) -> bool:
    """Return whether both thighs and both shanks are among the `measured` segments."""
    return all(joint_name(name, side) in measured for name in ("thigh", "shin") for side in Side)


def seated_by_thighs(measured: Segments) -> Floats:
    """Return how far the person is seated, from 0 to 1, by the less flexed of the thighs."""
    ups = [measured[joint_name("thigh", side)].apply(-DOWN)[:, 2] for side in Side]
    flexion_rad = np.arccos(np.max(ups, axis=0).clip(-1, 1))
    seated = np.zeros(len(flexion_rad))
    for start, stop in runs(flexion_rad > _SEATED_THIGH_RAD - _LOWERING_RAD):
        low_rad, share = flexion_rad[start:stop], seated[start:stop]
        if low_rad.max() > _SEATED_THIGH_RAD + _SEAT_MARGIN_RAD:
            seat_rad = np.median(low_rad[low_rad > _SEATED_THIGH_RAD]) - _SEAT_MARGIN_RAD
            share[:] = eased(1 + (low_rad - seat_rad) / _LOWERING_RAD)
            on_seat = np.flatnonzero(low_rad >= seat_rad)
            share[on_seat[0] : on_seat[-1]] = 1
    return seated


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
    planted = {side: _stances(relative[side].ball_m + path_m, velocity_m_s) for side in Side}
    weights = [smoothed(planted[side].astype(float), 0.03) + 1e-6 for side in Side]
    height_m = -np.average([relative[side].lift_m for side in Side], axis=0, weights=weights)
    height_m = smoothed(height_m, 0.02)
    height_m += seated * (shape.seated_root_m[2] - height_m)

    feet, errors_m = {}, []
    for side, foot in relative.items():
        free = replace(foot, ball_m=foot.ball_m + path_m, lift_m=foot.lift_m + height_m)
        feet[side] = _planted(free, planted[side])
        errors_m.append(feet[side].ball_m - free.ball_m)
    # The pelvis takes up what it can of the feet's corrections, which keeps the legs as measured.
    path_m += smoothed(np.mean(errors_m, axis=0), 0.03) * (1 - seated[:, None])
    root_m = within_reach(np.column_stack([path_m, height_m]), pelvis, feet, planted)
    knee_axes = {
        side: np.add(*(measured[joint_name(name, side)].apply(LEFT) for name in ("thigh", "shin")))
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
    frames = np.arange(len(planted))
    places = np.column_stack([foot.ball_m, foot.lift_m, foot.heading_rad])
    fixed = places * [1, 1, 0, 1]
    # A foot may pivot on its ball. While it stands on its heel, that would drag the heel.
    pivots_rad = np.diff(foot.heading_rad, prepend=0) * (foot.pitch_rad > _ON_HEEL_RAD)
    for start, stop in runs(planted):
        fixed[start:stop, :2] = np.median(foot.ball_m[start:stop], axis=0)
        turned_rad = np.cumsum(pivots_rad[start:stop])
        fixed[start:stop, 3] = turned_rad + np.median(foot.heading_rad[start:stop] - turned_rad)
    errors = (places - fixed)[planted]
    places -= np.column_stack([np.interp(frames, frames[planted], each) for each in errors.T])
    lift_m = np.where(planted, 0.0, np.maximum(places[:, 2], _MIN_CLEARANCE_M))
    return replace(foot, ball_m=places[:, :2], lift_m=lift_m, heading_rad=places[:, 3])
