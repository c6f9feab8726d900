"""Plans a simulated standing task: when the person rises, sits and freezes, and each footfall."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kinetar.arrays import Floats
from kinetar.errors import InputError
from kinetar.recording import Side
from kinetar.results import Event, Span

if TYPE_CHECKING:
    from kinetar.tasks.standing.simulation.parameters import Standing

LEFTWARD = {Side.LEFT: 1, Side.RIGHT: -1}
"""The sign of a side along y, and of a turn towards it about z."""
_OTHER = {Side.LEFT: Side.RIGHT, Side.RIGHT: Side.LEFT}
_STILL_S = 2.0
"""How long the person keeps still before the task and after it."""
_SIT_PER_RISE = 1.2
_REST_AFTER_ATTEMPT_S = 1.0
_FREE_STEPS = 3
"""No freeze falls within this many steps of the start or the end."""
_TURNING_STEP_SHARE = 0.35
"""The length of a step in a turn between two walks, as a share of a straight one."""


class _Move(NamedTuple):
    """What one step achieves."""

    length_m: float
    turn_rad: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Footfall:
    """One step, from the other foot's heel contact, or from standing, to this foot's contact."""

    side: Side
    start_s: float
    contact_s: float
    length_m: float
    place_m: Floats
    """The point on the walked line beside which the foot lands."""
    heading_rad: float

    @property
    def duration_s(self) -> float:
        """The step time in seconds."""
        return self.contact_s - self.start_s


@dataclass
class Script:
    """The plan of a task. Each method appends an action, and moves the clock to its end."""

    person: "Standing"
    random: np.random.Generator
    now_s: float = _STILL_S
    events: list[Event] = field(default_factory=list)
    failed_rises: list[Span] = field(default_factory=list)
    runs: list[list[Footfall]] = field(default_factory=list)
    """The footfalls, in runs without a pause."""

    @property
    def duration_s(self) -> float:
        """The length of the recording in seconds."""
        return self.now_s + _STILL_S

    def rise(self) -> None:
        """Get up from the chair, after any failed attempts."""
        for _ in range(self.person.attempts - 1):
            self.failed_rises.append(self._spend(1.2 * self.person.rise_s))
            self._spend(_REST_AFTER_ATTEMPT_S)
        span = self._spend(self.person.rise_s)
        self.events.append(Event(span.start_s, span.end_s, "rise"))

    def sit(self) -> None:
        """Sit down on a chair that stands behind the person."""
        self._spend(0.2)
        span = self._spend(_SIT_PER_RISE * self.person.rise_s)
        self.events.append(Event(span.start_s, span.end_s, "sit"))

    def step_through(self, stretches: list[list[_Move]]) -> None:
        """Take the steps of `stretches`, each of which is one straight walk or one turn."""
        total, count = sum(map(len, stretches)), self.person.freezes
        inner = total - 2 * _FREE_STEPS
        if count and 2 * count > inner:
            raise InputError(f"{total} steps leave no room for {count} freezes.")
        # The freezes are centred on the middle stretch, which is a turn.
        middle = (len(stretches) - 1) // 2
        centre = sum(map(len, stretches[:middle])) + len(stretches[middle]) // 2
        frozen = {
            _FREE_STEPS + (centre - _FREE_STEPS + i * inner // count) % inner for i in range(count)
        }
        self.runs.append([])
        number = 0
        for moves in stretches:
            turn_rad = sum(move.turn_rad for move in moves)
            step_s = 60 / self.person.cadence_spm
            if turn_rad:
                step_s = self.person.turn_s * abs(turn_rad) / np.pi / len(moves)
            start_s = self.now_s
            for move in moves:
                if number in frozen:
                    self._freeze()
                self._step(move, step_s)
                number += 1
            if turn_rad:
                towards = Side.LEFT if turn_rad > 0 else Side.RIGHT
                self.events.append(Event(start_s, self.now_s, "turn", towards))
            elif len(moves) > 1:
                self.events.append(Event(start_s, self.now_s, "walk"))

    def straight(self) -> list[_Move]:
        """Return the steps of one way."""
        length_m = self.person.step_length_m
        return [_Move(length_m)] * max(2, round(self.person.distance_m / length_m))

    def turn(self, number: int, half_turns: int, length_m: float = 0.0) -> list[_Move]:
        """Return the steps of the turn with the index `number`, which speeds up and slows down."""
        count = max(2, round(half_turns * self.person.turn_s * self.person.cadence_spm / 60))
        shares = 0.6 + np.sin(np.pi * (np.arange(count) + 0.5) / count)
        turn_rad = np.pi * half_turns * LEFTWARD[Side(self.person.first_turn)] * (-1) ** number
        return [_Move(length_m, turn_rad * share) for share in shares / shares.sum()]

    def _spend(self, duration_s: float) -> Span:
        span = Span(self.now_s, self.now_s + float(duration_s))
        self.now_s = span.end_s
        return span

    def _freeze(self) -> None:
        span = self._spend(self.person.freeze_s)
        self.events.append(Event(span.start_s, span.end_s, "freeze"))
        self.runs.append([])

    def _step(self, move: _Move, usual_s: float) -> None:
        person = self.person
        last = next((run[-1] for run in reversed(self.runs) if run), None)
        side = _OTHER[last.side] if last else Side(person.side)
        place_m, heading_rad = (last.place_m, last.heading_rad) if last else (np.zeros(2), 0.0)
        lateness = person.asymmetry / 2 * (1 if side == Side(person.side) else -1)
        chance = person.variability * np.clip(self.random.normal(), -2.5, 2.5)
        span = self._spend(usual_s * (1 + lateness + chance))
        course_rad = heading_rad + move.turn_rad / 2
        self.runs[-1].append(
            Footfall(
                side=side,
                start_s=span.start_s,
                contact_s=span.end_s,
                length_m=move.length_m,
                place_m=place_m
                + move.length_m * np.array([np.cos(course_rad), np.sin(course_rad)]),
                heading_rad=heading_rad + move.turn_rad,
            )
        )
        self.events.append(Event(span.end_s, span.end_s, "step", side))


_FEET_TOGETHER = [_Move(0.0)]


def _walk_there_and_back(script: Script) -> None:
    way, person = script.straight(), script.person
    stretches = [way, script.turn(0, 1, _TURNING_STEP_SHARE * person.step_length_m), way]
    if person.chair:
        script.rise()
        script.step_through([*stretches, script.turn(1, 1)])
        script.sit()
    else:
        script.step_through([*stretches, _FEET_TOGETHER])


def _turn_in_place(script: Script) -> None:
    circles = [script.turn(number, 2) for number in range(script.person.circles)]
    script.step_through([*circles, _FEET_TOGETHER])


SCRIPTS: dict[str, Callable[[Script], None]] = {
    "arising-from-chair": Script.rise,
    "gait": _walk_there_and_back,
    "turning-in-place": _turn_in_place,
}
"""By the task's name, the function that fills in an empty script."""
