"""The parameters of a simulated standing task."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinetar.errors import InputError
from kinetar.recording import HEIGHT_RANGE_M, Placement, Side, Support
from kinetar.results import Span
from kinetar.synthetic.kinematics import Kinematics
from kinetar.synthetic.movement import Movement
from kinetar.tasks.standing.placements import WHOLE_BODY
from kinetar.tasks.standing.simulation.curves import body_curves
from kinetar.tasks.standing.simulation.script import SCRIPTS, Script
from kinetar.tasks.standing.simulation.segments import trajectories

_RANGES = {
    "height_m": HEIGHT_RANGE_M,
    "rise_s": (0.6, 15),
    "attempts": (1, 10),
    "distance_m": (1, 100),
    "cadence_spm": (40, 180),
    "step_length_m": (0.05, 1.2),
    "variability": (0, 0.2),
    "asymmetry": (-0.4, 0.4),
    "turn_s": (0.8, 20),
    "circles": (1, 50),
    "freezes": (0, 20),
    "freeze_s": (0.5, 60),
    "trembling_hz": (3, 8),
}
_LONGEST_STEP_PER_HEIGHT = 0.5


@dataclass(frozen=True, kw_only=True)
class Standing(Movement):
    """A simulated standing task. The default is a healthy Timed Up and Go over five metres.

    Attributes:
        task: `arising-from-chair`, `gait` or `turning-in-place`.
        placements: Where sensors are worn. The default is a pocket, or a shin for turning in place.
        side: The side of the pocket, and of any sensor on a limb whose placement names no side.
        height_m: The person's height, which the recording states.
        support: The help that the person reports. It does not change the movement.
        chair: Whether `gait` begins and ends in a chair.
        rise_s: The time for the rise that succeeds. Sitting down takes a fifth longer.
        attempts: The attempts to rise. In all but the last, the person falls back.
        distance_m: The length of the walk in each direction, to the nearest step.
        cadence_spm: The number of steps per minute.
        step_length_m: The length of a step in straight walking. A stride is two steps.
        variability: The standard deviation of the steps' times, as a share of their mean.
        asymmetry: How much longer a step of `side` takes than the other's, as a share of the mean.
        arm_swing_deg: The swing of the left and of the right forearm, from peak to peak.
        turn_s: The time for turning by 180°, without freezes.
        first_turn: The direction of the first turn. The turns alternate.
        circles: The number of full turns in `turning-in-place`.
        freezes: The number of freezes, spread evenly over the steps. One alone falls in a turn.
        freeze_s: The length of each freeze.
        trembling_hz: The frequency at which the legs tremble in a freeze, from 3 to 8.
    """

    task: str = "gait"
    placements: Sequence[Placement | str] = ()
    side: Side = Side.RIGHT
    height_m: float = 1.72
    support: Support | None = Support.NONE
    chair: bool = True
    rise_s: float = 1.4
    attempts: int = 1
    distance_m: float = 5.0
    cadence_spm: float = 108.0
    step_length_m: float = 0.65
    variability: float = 0.02
    asymmetry: float = 0.0
    arm_swing_deg: tuple[float, float] = (40.0, 40.0)
    turn_s: float = 1.8
    first_turn: Side = Side.LEFT
    circles: int = 5
    freezes: int = 0
    freeze_s: float = 6.0
    trembling_hz: float = 5.0

    def _kinematics(self, random: np.random.Generator) -> Kinematics:
        default = Placement.SHIN if self.task == "turning-in-place" else Placement.POCKET
        worn = tuple(map(Placement, self.placements)) or (default,)
        _check(self, worn)
        script = Script(self, random)
        SCRIPTS[self.task](script)
        events = tuple(sorted(script.events, key=lambda event: event.start_s))
        return Kinematics(
            trajectories=trajectories(body_curves(script, random), worn, Side(self.side)),
            also_worn=worn,
            bout=Span(events[0].start_s, max(event.end_s for event in events)),
            halts=tuple(Span(e.start_s, e.end_s) for e in events if e.kind == "freeze"),
            amplitude_deg=0.0,
            events=events,
            height_m=self.height_m,
            support=self.support,
        )


def _check(standing: Standing, worn: Sequence[Placement]) -> None:
    if standing.task not in SCRIPTS:
        raise InputError(f"Standing simulates {', '.join(SCRIPTS)}, and not {standing.task}.")
    for name, (least, most) in _RANGES.items():
        if not least <= getattr(standing, name) <= most:
            raise InputError(f"Give a {name} from {least:g} to {most:g}.")
    if standing.step_length_m > _LONGEST_STEP_PER_HEIGHT * standing.height_m:
        raise InputError("Give a step_length_m of at most half the height.")
    if unused := [placement for placement in worn if placement not in WHOLE_BODY]:
        raise InputError(f"A standing task has no sensor at {', '.join(unused)}.")
