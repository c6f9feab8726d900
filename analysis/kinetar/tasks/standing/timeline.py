"""Joins rises, steps, turns, freezes and sitting into one account, for the score and the avatar."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Mask
from kinetar.orientation.motion import Motion
from kinetar.recording import Placement
from kinetar.results import Event, EventKind, Span
from kinetar.tasks.standing.body_signals import BodySignals, angle_deg, body_signals
from kinetar.tasks.standing.freezing import Freezing, detect_freezing
from kinetar.tasks.standing.gait import Step, bouts, find_steps
from kinetar.tasks.standing.placements import FEET, LOWER_LEGS, SHANKS, THIGHS, TRUNK
from kinetar.tasks.standing.plausibility import why_no_bounce, why_not_on_feet, why_repeated
from kinetar.tasks.standing.transitions import Stand, thigh_stands, trunk_stands
from kinetar.tasks.standing.turns import ABOUT_TURN_DEG, Turn, find_turns

MIN_WALK_STEPS = 4

_MAX_TILT_IN_TURN_DEG = 25.0
_HANDLING_S = 0.5
_FOR_RISES = (*THIGHS, Placement.POCKET, *TRUNK)
_FOR_TURNS = (*TRUNK, Placement.POCKET, *THIGHS, *LOWER_LEGS)
_MAX_SWING_DEG = {
    **dict.fromkeys(_FOR_RISES, 40.0),
    **dict.fromkeys(SHANKS, 60.0),
    **dict.fromkeys(FEET, 75.0),
}


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """What happened in a standing task. Each tuple is in order of time."""

    stands: tuple[Stand, ...] = ()
    """The times on the feet. Outside them the person sat, or the phone was being handled."""
    steps: tuple[Step, ...] = ()
    turns: tuple[Turn, ...] = ()
    freezing: Freezing | None = None
    """It is None without a sensor on a shank or a foot."""
    other_movement: str | None = None
    """Why something that resembled steps or a rise was rejected, if anything was."""

    @property
    def rises(self) -> list[Span]:
        """The rises that succeeded."""
        return [stand.rise for stand in self.stands if stand.rise]

    @property
    def sits(self) -> list[Span]:
        """The times of sitting down."""
        return [stand.sit for stand in self.stands if stand.sit]

    @property
    def walks(self) -> list[Span]:
        """The walking bouts, turns included, each from its first heel contact to its last."""
        return [_span_of(bout) for bout in bouts(self.steps) if len(bout) > 1]

    @property
    def events(self) -> tuple[Event, ...]:
        """All events, in the order of their starts."""
        spans: dict[EventKind, list[Span]] = {
            "rise": self.rises,
            "walk": self.walks,
            "sit": self.sits,
        }
        events = [
            *(Event(each.start_s, each.end_s, kind) for kind in spans for each in spans[kind]),
            *(Event(turn.start_s, turn.end_s, "turn", turn.side) for turn in self.turns),
            *(step.event for step in self.steps),
            *(self.freezing.freezes if self.freezing else ()),
        ]
        return tuple(sorted(events, key=lambda event: event.start_s))


def find_events(motions: Mapping[Placement, Motion], height_m: float | None = None) -> Timeline:
    """Find everything that happened in a standing task, whichever task it was.

    Args:
        motions: The sensors' motions on one clock.
        height_m: The person's height, from which the lengths of the steps are estimated.
    """
    steps = find_steps(motions, height_m)
    walks = [_span_of(bout) for bout in bouts(steps) if len(bout) >= MIN_WALK_STEPS]
    bodies = _usable(motions, walks)
    if not bodies:
        # An accelerometer alone shows steps, but neither turns nor a change of height.
        stands = tuple(Stand(_span_of(bout)) for bout in bouts(steps))
        return Timeline(stands=stands, steps=steps, freezing=detect_freezing(motions))

    stands, evidence = _confirmed_stands(motions, bodies, walks)
    body = next(iter(bodies.values()))
    # A turn may run into the sitting, but the twist of a rise is none.
    may_turn = _within(body, (Span(each.upright.start_s, each.span.end_s) for each in stands))
    turns = find_turns(body, may_turn)
    return Timeline(
        stands=stands,
        steps=_while_upright(steps, stands),
        turns=tuple(turn for turn in turns if not _is_handling(body, turn, stands)),
        freezing=detect_freezing(motions, _seated(stands)),
        other_movement=evidence,
    )


def _confirmed_stands(
    motions: Mapping[Placement, Motion],
    bodies: Mapping[Placement, BodySignals],
    walks: Sequence[Span],
) -> tuple[tuple[Stand, ...], str | None]:
    """Return the stands that are no other movement, and the evidence against any that were."""
    placement, body = next(iter(bodies.items()))
    motion, rejected = motions[placement], []

    def is_plausible(span: Span) -> bool:
        if evidence := why_not_on_feet(motion, span, _MAX_SWING_DEG[placement]):
            rejected.append(evidence)
        return evidence is None

    # Steps on the spot can be too small to find, but nobody turns right round in a chair.
    turning = [
        turn
        for turn in find_turns(body, np.ones(len(body.time_s), dtype=bool))
        if turn.angle_deg >= ABOUT_TURN_DEG and _keeps_posture(body, turn) and is_plausible(turn)
    ]
    walking = [walk for walk in walks if is_plausible(walk)]
    stands = [each for each in _stands(bodies, walking or turning) if is_plausible(each.upright)]
    if stands and not turning:
        transitions = [span for each in stands for span in (each.rise, each.sit) if span]
        against = None
        if not walking:
            against = why_repeated(motion, stands[0].span.start_s, transitions)
        elif not transitions:
            against = why_no_bounce(motion, max(walking, key=lambda walk: walk.duration_s))
        if against:
            return (), against
    return tuple(stands), next(iter(rejected), None)


def _usable(
    motions: Mapping[Placement, Motion], walks: Sequence[Span]
) -> dict[Placement, BodySignals]:
    """Return the signals of the best sensor for turns, and then of the best one for rises."""
    recorded_s = {
        placement: (~signals.missing).sum() * signals.step_s
        for placement in _FOR_TURNS
        if placement in motions
        and (signals := motions[placement].signals).accel_ms2 is not None
        and signals.gyro_rads.any()
    }
    # A sensor that dropped out for long gives way to one that did not.
    whole = [each for each in recorded_s if recorded_s[each] >= 0.9 * max(recorded_s.values())]
    chosen = [*whole[:1], *[each for each in _FOR_RISES if each in whole][:1]]
    bodies = {each: body_signals(motions[each], walks) for each in dict.fromkeys(chosen)}
    return {placement: body for placement, body in bodies.items() if body}


def _stands(bodies: Mapping[Placement, BodySignals], on_feet: Sequence[Span]) -> tuple[Stand, ...]:
    """Return the stands, given some intervals in which the person is known to be on their feet."""
    placement, body = list(bodies.items())[-1]
    if placement in LOWER_LEGS:
        # A lower leg is upright on a chair too.
        return (Stand(body.span(0, len(body.time_s) - 1)),) if on_feet else ()
    find = trunk_stands if placement in TRUNK else thigh_stands
    return tuple(find(body, _within(body, on_feet)))


def _keeps_posture(body: BodySignals, span: Span) -> bool:
    posture = body.posture[body.within(span)]
    return bool(angle_deg(posture, posture[0]).max() < _MAX_TILT_IN_TURN_DEG)


def _is_handling(body: BodySignals, turn: Turn, stands: Sequence[Stand]) -> bool:
    """Return whether `turn` is that of a phone which goes into or out of its pocket.

    The phone then leaves its upright posture without a rise or a sitting.
    """
    edges_s = [
        *(each.span.start_s for each in stands if not each.rise),
        *(each.span.end_s for each in stands if not each.sit),
    ]
    around = Span(turn.start_s - _HANDLING_S, turn.end_s + _HANDLING_S)
    is_at_edge = any(around.start_s <= edge_s <= around.end_s for edge_s in edges_s)
    return is_at_edge and turn.angle_deg < ABOUT_TURN_DEG and not _keeps_posture(body, around)


def _while_upright(steps: Sequence[Step], stands: Sequence[Stand]) -> tuple[Step, ...]:
    return tuple(
        step
        for step in steps
        if any(each.upright.start_s <= step.time_s <= each.upright.end_s for each in stands)
    )


def _seated(stands: Sequence[Stand]) -> list[Span]:
    """Return the times off the feet, if a rise or a sitting shows that there are any."""
    if not any(each.rise or each.sit for each in stands):
        return []
    ends_s = [-np.inf, *(each.upright.end_s for each in stands)]
    starts_s = [*(each.upright.start_s for each in stands), np.inf]
    return [Span(*edges_s) for edges_s in zip(ends_s, starts_s, strict=True)]


def _span_of(bout: Sequence[Step]) -> Span:
    return Span(bout[0].event.start_s, bout[-1].event.start_s)


def _within(body: BodySignals, spans: Iterable[Span]) -> Mask:
    inside = np.zeros(len(body.time_s), dtype=bool)
    for span in spans:
        inside |= body.within(span)
    return inside
