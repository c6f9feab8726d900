"""The standing exam: rising from a chair, walking with turns, and turning on the spot.

This module defines the three tasks. Read `timeline.py` next for the events, `analysis.py` for the
measures and the score, or `pose/` for the avatar.
"""

from dataclasses import dataclass
from random import Random
from typing import TYPE_CHECKING

from kinetar.recording import Placement, Side
from kinetar.scoring.evidence import Evidence
from kinetar.tasks.description import PhoneUse
from kinetar.tasks.scored import Findings, ScoredTask
from kinetar.tasks.standing import labels
from kinetar.tasks.standing.placements import HIPS, LOWER_LEGS, WHOLE_BODY
from kinetar.tasks.standing.thresholds import Focus, StandingThresholds

if TYPE_CHECKING:
    from kinetar.pose.model import PoseModel
    from kinetar.synthetic.movement import Movement
    from kinetar.tasks.preparation import Prepared


@dataclass(frozen=True, kw_only=True)
class StandingTask(ScoredTask):
    """The kind of task in which the whole body moves, and which is measured by its events."""

    standing: bool = True
    focus: Focus
    """The part of the movement that is scored."""
    thresholds: StandingThresholds

    def examine(self, prepared: "Prepared", side: Side | None) -> Findings:
        """Find the events, and measure and score them."""
        from kinetar.tasks.standing.analysis import examine

        return examine(prepared, self.focus, self.thresholds)

    def pose_model(self, lead: Placement, side: Side | None) -> "PoseModel":
        """Return a model of the whole body."""
        from kinetar.tasks.standing.pose.model import StandingPose

        return StandingPose(lead, side)

    def replay_model(self, prepared: "Prepared", side: Side | None) -> "PoseModel":
        """Return a model that also knows the person's height."""
        from kinetar.tasks.standing.pose.model import StandingPose

        on_the_spot = self.focus == "freeze"
        return StandingPose(prepared.placement, side, prepared.height_m, on_the_spot=on_the_spot)

    def demonstration(self, side: Side) -> "Movement":
        """Return the task at a comfortable pace."""
        from kinetar.tasks.standing.simulation.people import demonstration

        return demonstration(self.name, side)

    def impaired_movement(
        self, side: Side, severity: float, halts: int, random: Random
    ) -> "Movement":
        """Return the task with a slower rise, shorter steps, slower turns, and `halts` freezes."""
        from kinetar.tasks.standing.simulation.people import impaired

        return impaired(self.name, side, severity, halts, random)


_THRESHOLDS = StandingThresholds.read_built_in(__file__)
_UNRATED = Evidence(
    remarks="No rated data stands behind the thresholds: they come from judgement. Sensors cannot "
    "see hands, a walking aid or a helper, so scores for those rest on the patient's own answer."
)

TASKS = (
    StandingTask(
        name="arising-from-chair",
        item="3.9",
        focus="rise",
        title="Rising from a chair",
        instructions=(
            "Sit back in a firm chair, with the phone in a front trouser pocket. Fold your arms, "
            "stand up, and stay standing for a moment. Use your hands if you need them."
        ),
        placements=HIPS,
        optional_placements=WHOLE_BODY,
        measures=labels.RISING,
        thresholds=_THRESHOLDS["arising-from-chair"],
        evidence=_UNRATED,
        phone=PhoneUse(
            placement=Placement.POCKET,
            cycles=None,
            longest_s=45,
            wording=labels.RISE,
            final_posture="standing",
        ),
    ),
    StandingTask(
        name="gait",
        item="3.10",
        focus="walk",
        title="Walking",
        instructions=(
            "With the phone in a front trouser pocket, get up from a chair, walk three metres or "
            "more at your usual pace, turn, walk back and sit down. The chair may be left out."
        ),
        placements=(*HIPS, *LOWER_LEGS),
        optional_placements=WHOLE_BODY,
        measures=(*labels.WALKING, *labels.TURNING, *labels.RISING, *labels.FREEZING),
        thresholds=_THRESHOLDS["gait"],
        evidence=_UNRATED,
        phone=PhoneUse(
            placement=Placement.POCKET,
            cycles=None,
            longest_s=120,
            wording=labels.WALK,
            final_posture="seated",
        ),
    ),
    StandingTask(
        name="turning-in-place",
        item="3.11",
        focus="freeze",
        title="Turning on the spot",
        instructions=(
            "Wear a sensor on the ankle, and stand within reach of a support. Turn a full circle "
            "to one side and then to the other, at your own pace, for half a minute or more."
        ),
        placements=(*LOWER_LEGS, *HIPS),
        optional_placements=WHOLE_BODY,
        measures=(*labels.FREEZING, *labels.TURNING),
        thresholds=_THRESHOLDS["turning-in-place"],
        evidence=_UNRATED,
        phone=None,
        worn=PhoneUse(placement=Placement.SHIN, cycles=None, longest_s=40, wording=labels.TURN),
    ),
)
