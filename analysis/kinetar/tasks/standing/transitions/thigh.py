"""Rises and sitting from a thigh, or from a phone in a trouser pocket.

A thigh tilts between sitting and standing, so the tilt times a transition, and the change of height
confirms it.
"""

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import find_peaks

from kinetar.arrays import Floats, Indices, Mask, runs, unit
from kinetar.results import Span
from kinetar.signals.resampling import interpolate_linearly
from kinetar.tasks.standing.body_signals import BodySignals, angle_deg, count, smoothed
from kinetar.tasks.standing.transitions.stand import (
    MAX_LIFT_M,
    MAX_PAUSE_S,
    MAX_RETRY_S,
    MIN_ATTEMPT_M,
    MIN_STAND_S,
    Stand,
    leading_up_to,
)
from kinetar.tasks.standing.transitions.trunk import height_changes

# A phone that lies high in a pocket tilts little. No thigh tilts beyond the upper limit.
_SEATED_TILT_DEG = (10.0, 120.0)
_MIN_THIGH_LIFT_M = 0.06
# A slight tilt proves little, so the sensor must then change its height by this much.
_MIN_CLEAR_LIFT_M = 0.1
_MIN_ATTEMPT_SHARE = 0.2
_STEADY_DEG_S = 6.0
_MAX_POSTURES = 20
_MAX_UPRIGHT_DEG = 25.0
_MAX_SLIP_DEG = 35.0
_MAX_SWAY_S = _EDGE_S = 2.5
_MAX_TRANSITION_S = 15.0
# A thigh rises about one level axis. A phone that is taken out of a pocket also turns or rolls.
_MAX_OFF_AXIS_DEG = 40.0


def thigh_stands(body: BodySignals, is_walking: Mask) -> list[Stand]:
    """Return the times on the feet, from a sensor in a pocket or on a thigh.

    Args:
        body: The sensor's signals.
        is_walking: The samples in which the person is known to be on their feet. Without any, each
            posture that was held is tried as the upright one, and the largest rise decides.
    """
    if is_walking.any():
        stands = _stands_at(body, _walking_posture(body, is_walking), is_walking)
        return [_completed_by_height(body, stand, is_walking) for stand in stands]

    def tilt_deg(stands: list[Stand]) -> float:
        rising = (body.up[body.within(each.rise)] for each in stands if each.rise)
        return max((float(angle_deg(up[0], up[-1])) for up in rising), default=0.0)

    uprights = (np.broadcast_to(each, body.up.shape) for each in _held_postures(body))
    tried = (_stands_at(body, upright, is_walking) for upright in uprights)
    return max(tried, key=tilt_deg, default=[])


def _completed_by_height(body: BodySignals, stand: Stand, is_walking: Mask) -> Stand:
    """Add the rise or the sitting of a phone that lies too high in its pocket to tilt much."""
    walking_s = body.time_s[is_walking & body.within(stand.span)]
    if (stand.rise and stand.sit) or not len(walking_s):
        return stand
    rise, sit = stand.rise, stand.sit
    for span, lift_m in height_changes(body, is_walking):
        is_in_stand = stand.span.start_s <= span.start_s and span.end_s <= stand.span.end_s
        if is_in_stand and _MIN_CLEAR_LIFT_M <= abs(lift_m) <= MAX_LIFT_M:
            if lift_m > 0 and span.start_s < walking_s[0]:
                rise = rise or span
            elif lift_m < 0 and span.end_s > walking_s[-1]:
                sit = sit or span
    span = Span((rise or stand.span).start_s, (sit or stand.span).end_s)
    return Stand(span, rise, sit, stand.failed_attempts)


def _walking_posture(body: BodySignals, is_walking: Mask) -> Floats:
    """Return the upright posture at each sample. It changes when a phone slips in its pocket."""
    off_deg = angle_deg(body.posture, unit(np.median(body.posture[is_walking], axis=0)))
    usable = is_walking & (off_deg <= max(_MAX_SLIP_DEG, np.median(off_deg[is_walking])))
    typical = median_filter(body.posture[usable], (count(3) + 1, 1), mode="mirror")
    return unit(interpolate_linearly(body.time_s[usable], typical, body.time_s))


def _held_postures(body: BodySignals) -> list[Floats]:
    """Return the distinct postures that were held, the longest first."""
    postures: list[Floats] = []
    # Someone who sways or fidgets on their feet holds no posture for long.
    steady = [*runs(body.tilt_deg_s < _STEADY_DEG_S), *runs(body.tilt_deg_s < 2 * _STEADY_DEG_S)]
    for start, stop in sorted(steady, key=lambda run: run[0] - run[1])[:_MAX_POSTURES]:
        posture = unit(np.median(body.posture[start:stop], axis=0))
        if all(angle_deg(posture, known) > _SEATED_TILT_DEG[0] / 2 for known in postures):
            postures.append(posture)
    return postures


def _stands_at(body: BodySignals, upright: Floats, is_walking: Mask) -> list[Stand]:
    """Return the stands, given the direction that is up in the standing sensor at each sample."""
    tilt_deg = angle_deg(body.posture, upright)
    if not is_walking[-1]:
        # The filter hides a sitting that the end of the recording cuts short.
        tilt_deg[-1] = max(tilt_deg[-1], float(angle_deg(body.up[-1], upright[-1])))
    is_upright = _is_upright(body, tilt_deg, is_walking)
    stands = []
    found = [
        (start, stop)
        for start, stop in runs(is_upright)
        if stop - start >= count(MIN_STAND_S) and tilt_deg[start:stop].min() < _SEATED_TILT_DEG[0]
    ]
    for index, (start, stop) in enumerate(found):
        earliest = found[index - 1][1] if index else 0
        latest = found[index + 1][0] if index + 1 < len(found) else len(tilt_deg)
        walks = bool(is_walking[start:stop].any())
        back, ahead = np.arange(stop - 1, earliest - 1, -1), np.arange(start, latest)
        rise = _thigh_transition(body, upright[start], back, stop - start)
        sit = _thigh_transition(body, upright[stop - 1], ahead, stop - start)
        if rise and not _is_about_one_axis(body, rise, upright[start]):
            rise = None
        rise, sit = _confirmed_by_height(body, rise, sit, beside_walk=walks)
        if rise or walks:
            inner = body.span(start, stop - 1)
            attempts = _thigh_attempts(body, upright[start], earliest, rise) if rise else ()
            span = Span((rise or inner).start_s, (sit or inner).end_s)
            stands.append(Stand(span, rise, sit, attempts))
    return stands


def _is_upright(body: BodySignals, tilt_deg: Floats, is_walking: Mask) -> Mask:
    """Mark the samples whose `tilt_deg` from the upright posture is too small for sitting."""
    is_upright = np.ones(len(tilt_deg), dtype=bool)
    for start, stop in runs(tilt_deg > _SEATED_TILT_DEG[0]):
        tilted = tilt_deg[start:stop]
        if tilted.max() <= _MAX_UPRIGHT_DEG:
            # A thigh at rest also differs this much from its mean in walking, but is no lower.
            first_s, last_s = body.time_s[[start, stop - 1]]
            drop_m = -_lift_m(body, Span(first_s - 0.5, first_s + 0.5)) * (start > 0)
            lift_m = _lift_m(body, Span(last_s - 0.5, last_s + 0.5)) * (stop < len(tilt_deg))
            is_brief = stop - start < count(_MAX_SWAY_S)
            is_lower = max(drop_m, lift_m) >= _MIN_CLEAR_LIFT_M and not is_walking[start:stop].all()
            is_at_edge = start == 0 or stop == len(tilt_deg)
            if not (is_at_edge if is_brief else is_lower):
                continue
        # Each departure from upright is cut at half of its own size, since pockets differ so much.
        is_upright[start:stop] = tilted < min(tilted.max() / 2, _MAX_UPRIGHT_DEG)
    return is_upright


def _confirmed_by_height(
    body: BodySignals, rise: Span | None, sit: Span | None, *, beside_walk: bool
) -> tuple[Span | None, Span | None]:
    """Return a stand's `rise` and `sit`, each replaced by None if the height contradicts it."""
    goes_up = rise and _changes_height(body, rise, 1, beside_walk=beside_walk)
    goes_down = sit and _changes_height(body, sit, -1, beside_walk=beside_walk)
    if beside_walk and rise and sit and (goes_up or goes_down) and _same_seat(body, rise, sit):
        # The height drifts most at the ends of a recording, so there the seat's posture decides.
        goes_up = goes_up or rise.start_s - body.time_s[0] < _EDGE_S
        goes_down = goes_down or body.time_s[-1] - sit.end_s < _EDGE_S
    return rise if goes_up else None, sit if goes_down else None


def _changes_height(body: BodySignals, span: Span, sign: int, *, beside_walk: bool) -> bool:
    """Return whether the height in `span` suits a rise, or with a `sign` of -1 a sitting."""
    up, lift_m = body.up[body.within(span)], sign * _lift_m(body, span)
    if angle_deg(up[0], up[-1]) < _MAX_SLIP_DEG:
        return _MIN_CLEAR_LIFT_M <= lift_m <= MAX_LIFT_M
    # Beside a walk, the height only has to rule out a phone going into or out of its pocket.
    return (
        lift_m >= -_MIN_THIGH_LIFT_M if beside_walk else _MIN_THIGH_LIFT_M <= lift_m <= MAX_LIFT_M
    )


def _thigh_transition(
    body: BodySignals, upright: Floats, order: Indices, standing: int
) -> Span | None:
    """Return the transition between standing and the nearest seated posture, if there is one.

    Args:
        body: The sensor's signals.
        upright: The direction of gravity in the sensor's axes while standing.
        order: The indices through a stand and beyond it. They run backwards to find its rise.
        standing: How many of these belong to the stand.
    """
    beyond = order[standing : standing + count(_MAX_TRANSITION_S)]
    if not len(beyond):
        return None
    # The seat is the first posture from which the thigh goes no further down, a pause aside.
    tilt_deg, height_m = angle_deg(body.posture[beyond], upright), body.height_m[beyond]
    seat = len(beyond) - 1
    for index in np.flatnonzero(np.diff(tilt_deg) < _STEADY_DEG_S / count(1)):
        ahead = slice(index, index + count(2 * MAX_PAUSE_S))
        further = index + int(tilt_deg[ahead].argmax())
        is_lower = height_m[index] - height_m[further] > MIN_ATTEMPT_M
        if tilt_deg[further] < 1.2 * tilt_deg[index] or not is_lower:
            seat = int(index)
            break
    seated = body.up[beyond[seat]]
    if not _SEATED_TILT_DEG[0] <= angle_deg(seated, upright) <= _SEATED_TILT_DEG[1]:
        return None
    order = order[: standing + seat + 1]
    flexion = _flexion(smoothed(body.up, 0.1)[order], upright, seated)
    if not len(straight := np.flatnonzero(flexion[:standing] < 0.1)):
        return None
    bent = np.flatnonzero(flexion[straight[-1] :] > 0.97)
    ends = order[straight[-1]], order[straight[-1] + bent[0] if len(bent) else -1]
    return body.span(min(ends), max(ends))


def _same_seat(body: BodySignals, rise: Span, sit: Span) -> bool:
    """Return whether `sit` leads towards the posture from which `rise` began."""
    (seated, upright), end = body.up[body.within(rise)][[0, -1]], body.up[body.within(sit)][-1]
    return bool(angle_deg(seated, end) < np.minimum(_MAX_SLIP_DEG, angle_deg(seated, upright)))


def _flexion(up: Floats, upright: Floats, seated: Floats) -> Floats:
    """Return the tilt towards the seated posture: 0 when upright, and 1 when seated."""
    forward = unit(seated - (seated @ upright) * upright)
    angles = np.arctan2(up @ forward, up @ upright)
    return np.asarray(angles / np.arctan2(seated @ forward, seated @ upright))


def _is_about_one_axis(body: BodySignals, rise: Span, upright: Floats) -> bool:
    inside = body.within(rise)
    up, yaw_deg = body.up[inside], body.yaw_deg[inside]
    roll_deg = np.abs(90 - angle_deg(up, unit(np.cross(up[0], upright))))
    # A person may begin to turn before they are quite upright.
    return bool(max(roll_deg.max(), np.ptp(yaw_deg[: len(up) * 3 // 4 + 1])) < _MAX_OFF_AXIS_DEG)


def _thigh_attempts(
    body: BodySignals, upright: Floats, earliest: int, rise: Span
) -> tuple[Span, ...]:
    """Return the times before `rise` at which the thigh went part of the way up, and back."""
    start = int(body.within(rise).argmax())
    first = max(earliest, start - count(3 * MAX_RETRY_S))
    raised = 1 - _flexion(smoothed(body.up, 0.1)[first : start + 1], upright, body.up[start])
    peaks, shape = find_peaks(raised, prominence=_MIN_ATTEMPT_SHARE, width=0, rel_height=0.85)
    attempts = []
    for peak, left, right in zip(peaks, shape["left_ips"], shape["right_ips"], strict=True):
        up, top, down = first + int(left), first + peak, first + int(np.ceil(right))
        span = body.span(up, down)
        # The filter on the height spreads a short lift over the time around it.
        around_m = body.height_m[[max(0, up - count(0.3)), min(start, down + count(0.3))]]
        is_from_seat = np.abs(raised[[up - first, down - first]]).max() < _MIN_ATTEMPT_SHARE
        is_lifted = body.height_m[top] - around_m.mean() >= MIN_ATTEMPT_M / 3
        if is_from_seat and is_lifted and _is_about_one_axis(body, span, upright):
            attempts.append(span)
    return leading_up_to(rise, attempts)


def _lift_m(body: BodySignals, span: Span) -> float:
    """Return the gain of height over `span`, which is widened by the reach of the filter."""
    before_m, after_m = np.interp(
        [span.start_s - 0.5, span.end_s + 0.5], body.time_s, body.height_m
    )
    return float(after_m - before_m)
