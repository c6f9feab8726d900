"""Turns the sensors of a recording into the orientations of their segments, in one room."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Mask, horizontal, runs
from kinetar.orientation.filters import UP
from kinetar.orientation.headings import Link, MovementHeading, align_headings
from kinetar.orientation.joint_centre import JointCentre
from kinetar.orientation.lever_arm import with_wider_gaps
from kinetar.orientation.motion import Motion
from kinetar.recording import Placement, Side
from kinetar.results import HeadingSource, Span
from kinetar.rig.body import ARM, LEFT, LEG, Segments, turned
from kinetar.rig.skeleton import joint_name
from kinetar.tasks.standing.pose.course import Course, smoothed
from kinetar.tasks.standing.pose.mounting import Worn
from kinetar_avatar import load_rig

_PARTS = {Placement.LOWERBACK: "spine1", Placement.POCKET: "thigh"}
# The first of these parts that has a sensor gives the body's heading.
_ROOT_FIRST = ("pelvis", "spine1", *LEG, "chest", "head", *ARM)
_STRIDE_SMOOTHING_S = 0.25
_DRIFT_SMOOTHING_S = 8.0
_MIN_UPRIGHT_COSINE = 0.8
_STRONG_CONTRAST = 2.0
_MIN_COVERAGE = 0.8


@dataclass(frozen=True, kw_only=True, eq=False)
class Measured:
    """What the sensors show of the body."""

    heading_rad: Floats
    """The direction that the body faces, without the sway of the strides. It starts at 0."""
    segments: Segments
    """The orientations of the segments that have a sensor, relative to the body's heading."""
    placements: dict[str, Placement]
    """The sensor of each of these segments."""
    knows_forwards: bool
    """Whether the movement showed which side of the body is its front."""
    aligned_by: HeadingSource | None


def segment_of(placement: Placement, side: Side) -> str:
    """Return the segment that a sensor at `placement` drives, on `side` unless it names one."""
    named = next((each for each in Side if placement.startswith(each)), None)
    part = _PARTS.get(placement, placement.removeprefix(named or ""))
    return joint_name(part, named or side)


def part_of(segment: str) -> str:
    """Return the name of `segment` without its side."""
    return segment.partition("_")[0]


def facing(segment: Rotation) -> NDArray[np.complex128]:
    """Return the heading of `segment` as x + iy, from its left axis, which flexion leaves level."""
    return np.asarray(-1j * horizontal(segment.apply(LEFT)))


def measure(motions: Mapping[Placement, Motion], course: Course, side: Side) -> Measured:
    """Find the body's heading and the segments' orientations in each frame.

    Args:
        motions: The sensors' motions, the lead sensor's first. All have an accelerometer.
        course: The frames, and what happens in them.
        side: The side of the sensors whose placement names none.
    """
    lead = segment_of(next(iter(motions)), side)
    placements: dict[str, Placement] = {}
    # Of two sensors on one segment, the one that is known to be on that side drives it.
    for placement in sorted(motions, key=lambda each: not each.startswith(tuple(Side))):
        placements.setdefault(segment_of(placement, side), placement)
    order = sorted(placements, key=lambda name: _ROOT_FIRST.index(part_of(name)))
    worn = {name: Worn(motions[placements[name]], part_of(name), course) for name in order}

    # A segment that froze for long would look like a stiff limb, so it is assumed instead.
    order = [
        name for name in order if name == lead or worn[name].is_present.mean() >= _MIN_COVERAGE
    ]
    worn = {name: worn[name] for name in order}
    most = max(each.is_present.sum() for each in worn.values())
    root = next(name for name in order if worn[name].is_present.sum() >= 0.9 * most)
    sources = set()
    for name in order:
        if name != root and not worn[name].faces_forwards:
            parent = _parent(name, worn) or root
            sources.add(_face_like(worn[name], worn[parent], course))
    heading_rad = smoothed(np.unwrap(np.angle(facing(worn[root].segment))), _STRIDE_SMOOTHING_S)
    to_body = turned(-heading_rad)
    segments = {name: to_body * each.segment for name, each in worn.items()}
    for name in set(order) - {root}:
        segments[name] = _without_drift(segments[name], worn[name].is_present, course)
    return Measured(
        heading_rad=heading_rad - heading_rad[0],
        segments=segments,
        placements={name: placements[name] for name in order},
        knows_forwards=worn[root].faces_forwards,
        aligned_by="both" if len(sources) > 1 else next(iter(sources), None),
    )


def _parent(segment: str, worn: Mapping[str, Worn]) -> str | None:
    """Return the nearest segment towards the pelvis that has a sensor."""
    parents = {joint.name: joint.parent for joint in load_rig().joints}
    parent = parents[segment]
    while parent is not None and parent not in worn:
        parent = parents[parent]
    return parent


def _face_like(child: Worn, parent: Worn, course: Course) -> HeadingSource:
    """Turn the mounting of `child`, so that in standing it faces the same way as `parent`."""
    joint = JointCentre(with_wider_gaps(parent.motion), with_wider_gaps(child.motion))

    def by_movement(span: Span) -> MovementHeading:
        offset_rad, contrast = joint.heading(span)
        return MovementHeading(offset_rad, contrast >= _STRONG_CONTRAST)

    # The two placements only label the ends of the link.
    link = Link(Placement.PELVIS, Placement.CHEST, by_movement)
    motions = {link.parent: parent.motion, link.child: child.motion}
    alignment = align_headings(motions, [link])[link.child]
    aligned = alignment.at(course.time_s) * child.segment
    weights = _neutral_weights(aligned, course) * child.is_present * parent.is_present
    child.mounting *= turned(np.angle(weights @ (facing(parent.segment) * facing(aligned).conj())))
    return alignment.source


def _neutral_weights(segment: Rotation, course: Course) -> Floats:
    """Return 1 where the person stands and `segment` is near neutral, and almost 0 elsewhere."""
    return np.asarray((course.upright & (segment.apply(UP)[:, 2] > _MIN_UPRIGHT_COSINE)) + 1e-6)


def _without_drift(segment: Rotation, is_present: Mask, course: Course) -> Rotation:
    """Remove the slow part of the heading of `segment`, which is relative to the body's.

    Two gyroscopes drift apart, whereas a standing person's segments face forwards on average. In
    its sensor's gaps a segment keeps its last orientation.
    """
    weights, direction = _neutral_weights(segment, course), facing(segment)
    drift_rad = np.zeros(len(course))
    for start, stop in runs(is_present):
        frames = np.arange(start, stop)
        usable = frames[weights[frames] >= weights[frames].max()]
        parts = np.column_stack([direction[frames].real, direction[frames].imag])
        x, y = smoothed(parts * weights[frames, None], _DRIFT_SMOOTHING_S, "constant")[
            usable - start
        ].T
        drift_rad[frames] = np.interp(frames, usable, np.unwrap(np.arctan2(y, x)))
    frames = np.arange(len(course))
    held = np.maximum.accumulate(np.where(is_present, frames, is_present.argmax()))
    return (turned(-drift_rad) * segment)[held]
