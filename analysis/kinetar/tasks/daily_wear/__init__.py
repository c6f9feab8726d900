"""Daily wear: hours of ordinary life at a wrist and an ankle, after Hssayeni et al. 2019.

Wear is cut into rounds of three minutes, and tremor and movement are measured in each. Start with
`rounds.py` for that. A trained model (`model.py`) compares rounds to grade motor fluctuation, and
`pose.py` replays a round on the avatar.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from kinetar.recording import Placement, Recording, Side
from kinetar.results import Animation
from kinetar.tasks.base import TaskSpec

if TYPE_CHECKING:
    from kinetar.tasks.daily_wear.rounds import Wear

_SIMULATED_S = 360


@dataclass(frozen=True, kw_only=True)
class DailyWear(TaskSpec["Wear"]):
    """The kind of recording that holds no instructed task. It has rounds instead of a score."""

    @property
    def result_type(self) -> "type[Wear]":
        """Daily wear gives a `Wear`."""
        from kinetar.tasks.daily_wear.rounds import Wear

        return Wear

    def analyse(self, recording: Recording, side: Side | None = None) -> "Wear":
        """Measure each round of `recording`, with the features that a model needs."""
        from kinetar.tasks.daily_wear.rounds import Limbs, measure_wear, wrist_and_ankle

        return measure_wear(Limbs.from_sensors(*wrist_and_ankle(recording)), with_features=True)

    def animate(
        self, recording: Recording, side: Side | None = None, start_s: float = 0.0
    ) -> Animation:
        """Replay the round that begins `start_s` after the wrist's first sample."""
        from kinetar.tasks.daily_wear.pose import animate_round

        return animate_round(recording, side or Side.RIGHT, start_s)

    def simulate(self, side: Side, severity: float = 0.0, seed: int = 0) -> Recording:
        """Simulate two rounds of resting, handling things and walking."""
        from kinetar.tasks.daily_wear.simulation import SEVERE_TOTAL, DailyLife, simulate_wear

        life = DailyLife(total=lambda _: severity * SEVERE_TOTAL, duration_s=_SIMULATED_S)
        wrist, ankle = simulate_wear(life, seed)
        return Recording({Placement.FOREARM: wrist, Placement.SHIN: ankle})


DAILY_WEAR = DailyWear(
    name="daily-wear",
    item="",
    title="Daily wear",
    instructions="Wear a sensor on the wrist, and a second, if there is one, on the ankle.",
    placements=(Placement.FOREARM, Placement.HAND),
    optional_placements=(Placement.SHIN,),
    measures=(),
    phone=None,
)
TASKS = (DAILY_WEAR,)
