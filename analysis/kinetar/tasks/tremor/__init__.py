"""Tremor: the limb rests, is held out, or moves slowly, and its shaking is measured.

This module defines the three tasks. Read `analysis.py` next for the score, or `pose.py` for the
avatar.
"""

from dataclasses import dataclass
from random import Random
from typing import TYPE_CHECKING, ClassVar

from kinetar.recording import Placement, Side
from kinetar.tasks.description import PhoneUse
from kinetar.tasks.labels import INVOLUNTARY, TREMOR, WRIST_STRAP, Wordings, butt, reworded
from kinetar.tasks.scored import Findings, ScoredTask
from kinetar.tasks.tremor.evidence import AT_REST, UNCALIBRATED
from kinetar.tasks.tremor.labels import CONSTANCY, OUTSTRETCHED, RESTING, TO_THE_NOSE
from kinetar.tasks.tremor.thresholds import Condition, TremorThresholds

if TYPE_CHECKING:
    from kinetar.pose.model import PoseModel
    from kinetar.synthetic.movement import Movement
    from kinetar.tasks.preparation import Prepared


@dataclass(frozen=True, kw_only=True)
class TremorTask(ScoredTask):
    """The kind of task that is scored by the size of a tremor."""

    shows_tremor: ClassVar[bool] = True

    thresholds: TremorThresholds
    condition: Condition

    def examine(self, prepared: "Prepared", side: Side | None) -> Findings:
        """Score the tremor. It looks the same on either side."""
        from kinetar.tasks.tremor.analysis import examine

        return examine(prepared, self.condition, self.thresholds)

    def pose_model(self, lead: Placement, side: Side | None) -> "PoseModel":
        """Return a model that adds the measured shaking to the task's posture or reach."""
        from kinetar.tasks.tremor.pose import ReachingPose, StillPose

        if self.condition == "movement":
            return ReachingPose(lead, side or Side.RIGHT)
        return StillPose(lead, side or Side.RIGHT, is_resting=self.condition == "rest")

    def demonstration(self, side: Side) -> "Movement":
        """Return six seconds of the task without tremor."""
        from kinetar.tasks.tremor.simulation import Trembling

        return Trembling(task=self.name, side=side, duration_s=6)

    def impaired_movement(
        self, side: Side, severity: float, halts: int, random: Random
    ) -> "Movement":
        """Return a tremor that begins at a severity of 0.35, and is largest at rest."""
        from kinetar.tasks.tremor.simulation import Trembling

        size_cm = max(0, (5 if self.condition == "rest" else 2) * (severity - 0.35))
        return Trembling(task=self.name, side=side, amplitude_cm=size_cm, duration_s=10)


def _on_wrist(longest_s: float, wording: Wordings) -> PhoneUse:
    return PhoneUse(
        placement=Placement.FOREARM,
        cycles=None,
        longest_s=longest_s,
        wording=reworded(wording, grip=WRIST_STRAP),
    )


_THRESHOLDS = TremorThresholds.read_built_in(__file__)
_ARM = (Placement.FOREARM, Placement.HAND)

TASKS = (
    TremorTask(
        name="postural-tremor",
        item="3.15",
        title="Tremor with the arm out",
        instructions="Hold the arm out ahead of you, palm down, for ten seconds or more.",
        placements=_ARM,
        optional_placements=(Placement.UPPERARM,),
        measures=(*TREMOR, INVOLUNTARY),
        condition="hold",
        thresholds=_THRESHOLDS["postural-tremor"],
        evidence=UNCALIBRATED,
        phone=PhoneUse(placement=Placement.HAND, cycles=None, longest_s=15, wording=OUTSTRETCHED),
        worn=_on_wrist(15, OUTSTRETCHED),
    ),
    TremorTask(
        name="kinetic-tremor",
        item="3.16",
        title="Tremor in movement",
        instructions=(
            "Reach far out, bring the finger slowly to your nose, and reach out again. "
            "Go on for ten seconds or more."
        ),
        placements=_ARM,
        optional_placements=(Placement.UPPERARM,),
        measures=(*TREMOR, INVOLUNTARY),
        condition="movement",
        thresholds=_THRESHOLDS["kinetic-tremor"],
        evidence=UNCALIBRATED,
        phone=PhoneUse(placement=Placement.HAND, cycles=None, longest_s=15, wording=TO_THE_NOSE),
        worn=_on_wrist(15, TO_THE_NOSE),
    ),
    TremorTask(
        name="rest-tremor",
        item="3.17",
        title="Tremor at rest",
        instructions="Sit at ease, with the hands lying loose, for ten seconds or more.",
        placements=(*_ARM, Placement.THIGH),
        optional_placements=(Placement.UPPERARM,),
        measures=(
            *TREMOR,
            CONSTANCY,
            INVOLUNTARY,
            *butt("accel_tremor_power_pct", "gyro_tremor_power_pct"),
        ),
        condition="rest",
        thresholds=_THRESHOLDS["rest-tremor"],
        evidence=AT_REST,
        phone=PhoneUse(placement=Placement.HAND, cycles=None, longest_s=20, wording=RESTING),
        worn=_on_wrist(20, RESTING),
    ),
)
