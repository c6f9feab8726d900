"""Hand turning (pronation and supination): the forearm rotates freely about its own axis.

This module defines the task. Read `analysis.py` next for the score, or `pose.py` for the avatar.
"""

from dataclasses import dataclass
from random import Random
from typing import TYPE_CHECKING

from kinetar.recording import Placement, Recording, Side
from kinetar.results import Animation
from kinetar.scoring.evidence import Evidence
from kinetar.tasks.description import PhoneUse
from kinetar.tasks.labels import INVOLUNTARY, REPETITION, TREMOR, butt
from kinetar.tasks.scored import Findings, ScoredTask
from kinetar.tasks.turning.labels import PIRO, SANCHEZ, WORDING, WORN_WORDING
from kinetar.tasks.turning.thresholds import TurningThresholds

if TYPE_CHECKING:
    from kinetar.pose.model import PoseModel
    from kinetar.synthetic.movement import Movement
    from kinetar.tasks.preparation import Prepared

_BARELY_ABLE_SEVERITY = 0.95


@dataclass(frozen=True, kw_only=True)
class TurningTask(ScoredTask):
    """The kind of task in which the hand is turned over and back."""

    thresholds: TurningThresholds

    def examine(self, prepared: "Prepared", side: Side | None) -> Findings:
        """Score the turns, and detect the side."""
        from kinetar.tasks.turning.analysis import examine

        return examine(prepared, self.thresholds, side)

    def animate(
        self, recording: Recording, side: Side | None = None, start_s: float = 0.0
    ) -> Animation:
        """Pose the arm that the analysis detects. The pose model alone does not know the grip."""
        if side is None and recording.phone_in_palm:
            side = self.analyse(recording).side
        return super().animate(recording, side, start_s)

    def pose_model(self, lead: Placement, side: Side | None) -> "PoseModel":
        """Return a model in which the hand follows the sensor's whole orientation."""
        from kinetar.tasks.turning.pose import TurningPose

        return TurningPose(lead, side)

    def demonstration(self, side: Side) -> "Movement":
        """Return ten quick turns through nearly the whole range."""
        from kinetar.tasks.turning.simulation import Turning

        return Turning(side=side, amplitude_deg=170)

    def impaired_movement(
        self, side: Side, severity: float, halts: int, random: Random
    ) -> "Movement":
        """Return turns that get slower and smaller with severity, and then also tremble."""
        from kinetar.tasks.turning.simulation import Turning

        if severity > _BARELY_ABLE_SEVERITY:
            amplitude_deg = random.uniform(24, 32)
            return Turning(side=side, frequency_hz=0.8, amplitude_deg=amplitude_deg, cycles=8)
        return Turning(
            side=side,
            frequency_hz=2.2 - 1.4 * severity,
            amplitude_deg=165 - 85 * severity,
            decrement=0.22 * severity,
            halts=halts,
            tremor_deg=max(0, 5 * (severity - 0.5)),
        )


TASKS = (
    TurningTask(
        name="pronation-supination",
        item="3.6",
        title="Hand turning",
        instructions=(
            "Sit with your hand on your thigh, palm down. Raise the arm straight ahead. Flip the "
            "hand over and back ten times, with big, quick turns. Then rest it on your thigh again."
        ),
        placements=(Placement.FOREARM, Placement.HAND),
        optional_placements=(Placement.UPPERARM,),
        measures=(
            *REPETITION,
            INVOLUNTARY,
            *TREMOR,
            *PIRO,
            *SANCHEZ,
            *butt("cycles", "amplitude_deg", "outward_deg_s", "inward_deg_s"),
        ),
        thresholds=TurningThresholds.read_built_in(__file__)["pronation-supination"],
        evidence=Evidence(
            remarks="The thresholds come from judgement, and may score too low, as such thresholds "
            "did for finger tapping. The angle matches optical markers on one healthy arm."
        ),
        phone=PhoneUse(placement=Placement.HAND, cycles=10, longest_s=60, wording=WORDING),
        worn=PhoneUse(placement=Placement.FOREARM, cycles=10, longest_s=60, wording=WORN_WORDING),
    ),
)
