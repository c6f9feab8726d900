"""Poses the avatar for a whole recording of a standing task."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Indices
from kinetar.errors import InputError
from kinetar.orientation.filters import UP
from kinetar.orientation.motion import Motion
from kinetar.pose.frames import Frame, Travel
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ, AssumedShare, Footprint, HeadingSource
from kinetar.rig.body import LEG, Segments, local_rotations, turned
from kinetar.rig.skeleton import BODY_TO_GLTF, joint_name
from kinetar.tasks.standing.pose import assumptions
from kinetar.tasks.standing.pose.assumed_legs import assumed_stride
from kinetar.tasks.standing.pose.course import Course, eased, smoothed
from kinetar.tasks.standing.pose.footsteps import plan_moves
from kinetar.tasks.standing.pose.measured_legs import (
    has_measured_legs,
    measured_stride,
    seated_by_thighs,
)
from kinetar.tasks.standing.pose.segments import Measured, facing, measure, part_of, segment_of
from kinetar.tasks.standing.pose.stride import Stride
from kinetar.tasks.standing.pose.upper_body import upper_body
from kinetar.tasks.standing.timeline import find_events


@dataclass(frozen=True, kw_only=True, eq=False)
class Replay:
    """The frames of a recording, and what `PoseModel` reports about them."""

    frames: list[Frame]
    travel: Travel
    side: Side
    measured: tuple[Placement, ...]
    aligned_by: HeadingSource | None


def replay(
    motions: Mapping[Placement, Motion],
    time_s: Floats,
    side: Side | None,
    height_m: float | None,
    *,
    on_the_spot: bool,
) -> Replay:
    """Pose the avatar at the times `time_s`.

    Args:
        motions: The sensors' motions, the lead sensor's first.
        time_s: The time of each frame.
        side: The side of the sensors whose placement names none, if it is known.
        height_m: The person's height, for the lengths of the steps.
        on_the_spot: Whether the task is to turn on one spot.

    Raises:
        InputError: The lead sensor has no accelerometer.
    """
    lead_placement, lead = next(iter(motions.items()))
    if lead.signals.accel_ms2 is None:
        raise InputError("There is no acceleration, and the avatar needs it to stand: record both.")
    is_present = np.interp(time_s, lead.signals.time_s, lead.signals.missing) <= 0.5
    is_present[0] = True
    course = Course(find_events(motions, height_m), time_s[is_present], on_the_spot=on_the_spot)
    sensor_side = side or _side_by_steps(course)
    upright = {place: m for place, m in motions.items() if m.signals.accel_ms2 is not None}
    body = measure(upright, course, sensor_side)
    lead_segment = segment_of(lead_placement, sensor_side)
    angle_rad = forward_tilt_rad(body.segments[lead_segment], lead_segment)

    placements = tuple(each for each in motions if each in body.placements.values())
    said = assumptions.of_sensors(placements, sensor_side, side is not None)
    if not body.knows_forwards:
        said.append(assumptions.UNKNOWN_FRONT)
    if not course.on_feet.any():
        # Without standing there is no reference for the mounting, so no sensor drives anything.
        body, placements, said = replace(body, segments={}), (), [assumptions.NOT_ON_FEET]
    if has_measured_legs(body.segments):
        segments, stride = _with_measured_legs(body)
        said.append(assumptions.MEASURED_LEGS)
        assumed_lengths: AssumedShare = "all"
    else:
        segments, stride, of_steps = _with_assumed_legs(body, course, sensor_side)
        said += of_steps
        assumed_lengths = assumptions.assumed_step_lengths(course)

    held = np.cumsum(is_present) - 1
    frames = to_frames(segments | stride.legs(segments["pelvis"]), angle_rad)
    travel = Travel(
        BODY_TO_GLTF.apply(stride.root_m)[held].ravel().tolist(),
        _footprints(stride, np.flatnonzero(is_present), len(time_s)),
        tuple(said),
        assumed_lengths,
    )
    return Replay(
        frames=[frames[each] for each in held],
        travel=travel,
        side=sensor_side,
        measured=placements,
        aligned_by=body.aligned_by,
    )


def forward_tilt_rad(orientation: Rotation, segment: str) -> Floats:
    """Return how far a `segment` of this `orientation` leans forwards, or a leg swings forwards."""
    forwards, _, upwards = orientation.inv().apply(UP).T
    return np.asarray(np.arctan2(forwards, upwards) * (1 if part_of(segment) in LEG else -1))


def to_frames(segments: Segments, angle_rad: Floats) -> list[Frame]:
    """Return the frames in which the body has these `segments`, and the task this `angle_rad`."""
    local = local_rotations(segments)
    rows = np.stack(list(local.values()), axis=1).tolist()
    joints = (dict(zip(local, map(tuple, row), strict=True)) for row in rows)
    return list(zip(joints, angle_rad.tolist(), strict=True))


def _side_by_steps(course: Course) -> Side:
    """Return the side of the sensor's leg if the steps show it, and else the right."""
    return next((s.side for s in course.steps if s.side and s.sensor_leg), Side.RIGHT)


def _in_room(body: Measured, heading_rad: Floats) -> Segments:
    heading = turned(heading_rad)
    return {name: heading * segment for name, segment in body.segments.items()}


def _held_heading_rad(body: Measured, may_turn: Floats) -> Floats:
    """Return the measured heading, which only changes by the share `may_turn` in each frame."""
    return np.asarray(np.cumsum(np.diff(body.heading_rad, prepend=0.0) * may_turn))


def _with_measured_legs(body: Measured) -> tuple[Segments, Stride]:
    seated = seated_by_thighs(body.segments)
    heading_rad = _held_heading_rad(body, 1 - seated)
    measured = _in_room(body, heading_rad)
    segments = upper_body(measured, heading_rad, seated)
    return segments, measured_stride(measured, segments["pelvis"], seated)


def _with_assumed_legs(
    body: Measured, course: Course, side: Side
) -> tuple[Segments, Stride, list[str]]:
    thighs = (forward_tilt_rad(r, n) for n, r in body.segments.items() if part_of(n) == "thigh")
    seated = course.seated_share(next(thighs, None))
    # Before and after the time on the feet, a phone may be in the hand.
    on_feet = smoothed(course.on_feet.astype(float), 0.05)
    heading_rad = _held_heading_rad(body, on_feet * eased(4 * (1 - seated)))
    measured = _in_room(body, heading_rad)
    segments = upper_body(measured, heading_rad, seated)
    legs_heading_rad = {
        each: np.unwrap(np.angle(facing(measured[name])))
        for each in Side
        for name in (joint_name("shin", each), joint_name("foot", each))
        if name in measured
    }
    moves = plan_moves(course, heading_rad, seated, side, legs_heading_rad)
    trust = on_feet * (1 - eased(4 * seated))
    stride = assumed_stride(moves, heading_rad, seated, segments["pelvis"], measured, trust)
    return segments, stride, assumptions.of_steps(course, moves)


def _footprints(stride: Stride, frames: Indices, count: int) -> tuple[Footprint, ...]:
    """Return the footprints, given the numbers of the `frames` with samples among all `count`."""
    prints, ends = [], np.append(frames[1:], count) - 1
    for side, foot in stride.feet.items():
        flat = replace(foot, pitch_rad=0 * foot.pitch_rad)
        ankle_m = BODY_TO_GLTF.apply(flat.ankle_m)
        for start, stop in stride.prints[side]:
            middle = (start + stop) // 2
            heading_deg = round(float(np.degrees(foot.heading_rad[middle]) + 180) % 360 - 180, 1)
            times_s = np.array([frames[start], ends[stop - 1]]) / FRAME_RATE_HZ
            (start_s, end_s), (x_m, _, z_m) = (
                v.round(3).tolist() for v in (times_s, ankle_m[middle])
            )
            prints.append(
                Footprint(start_s, end_s, side=side, x_m=x_m, z_m=z_m, heading_deg=heading_deg)
            )
    return tuple(sorted(prints, key=lambda each: each.start_s))
