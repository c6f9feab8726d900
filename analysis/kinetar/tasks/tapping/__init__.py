"""Tapping: a finger, a fist, a foot or a leg opens from a contact and returns to it, repeatedly.

This module defines the four tasks. Read `analysis.py` next for the score, or `pose.py` for the
avatar.
"""

from dataclasses import dataclass, replace
from random import Random
from typing import TYPE_CHECKING

from kinetar.recording import Placement, Recording, Side
from kinetar.results import Animation
from kinetar.scoring.evidence import Evidence, RatedComparison
from kinetar.scoring.probabilities import OrderedLogit
from kinetar.scoring.thresholds import RepetitionThresholds
from kinetar.tasks.description import CameraUse, PhoneUse
from kinetar.tasks.labels import INVOLUNTARY, REPETITION, butt
from kinetar.tasks.scored import Examination, Findings, ScoredTask
from kinetar.tasks.tapping.labels import (
    FINGER_TAPPING,
    HAND_OPENING,
    STOMPING,
    THUMB,
    TOE_TAPPING,
    WORN_STOMPING,
)
from kinetar.tasks.tapping.tap import Tap

if TYPE_CHECKING:
    from kinetar.pose.model import PoseModel
    from kinetar.signals.resampling import Signals
    from kinetar.synthetic.movement import Movement
    from kinetar.tasks.preparation import Prepared
    from kinetar.tasks.tapping.camera.pose import HandPose


@dataclass(frozen=True, kw_only=True)
class TappingTask(ScoredTask):
    """The kind of task in which every cycle ends in a contact."""

    thresholds: RepetitionThresholds
    tap: Tap
    rating_model: OrderedLogit | None = None
    """What a clinician is likely to give for each score, if there are ratings for this task."""

    def examine_recording(self, recording: Recording, side: Side | None) -> Examination:
        """Examine the camera's landmarks if the task is measured from them, or else the sensors."""
        if self.lead_placement(recording.sensors) is not Placement.CAMERA:
            return super().examine_recording(recording, side)
        from kinetar.tasks.tapping.camera.analysis import CameraTask, examine_landmarks

        task = CameraTask(
            tap=self.tap, thresholds=self.thresholds, built_in_thresholds=_THRESHOLDS[self.name]
        )
        return examine_landmarks(recording, task)

    def lead_signals(self, recording: Recording) -> "Signals | None":
        """Return the lead sensor's signals, or for a camera the rate of the hand's opening."""
        if self.lead_placement(recording.sensors) is not Placement.CAMERA:
            return super().lead_signals(recording)
        from kinetar.tasks.tapping.camera.opening import OPENING_ANGLES, measure_opening

        sensor = recording.sensors[Placement.CAMERA]
        opening = measure_opening(sensor, OPENING_ANGLES[self.tap.posture])
        return opening.signals if opening else None

    def examine(self, prepared: "Prepared", side: Side | None) -> Findings:
        """Score the taps. They look the same on either side."""
        from kinetar.tasks.tapping.analysis import examine

        found = examine(prepared, self.tap, self.thresholds)
        # Without a gyroscope the score omits size and speed, so the model does not apply.
        if not (found.verdict and self.rating_model and prepared.has_gyro):
            return found
        probabilities = self.rating_model.probabilities(found.verdict.continuous)
        return replace(found, verdict=replace(found.verdict, probabilities=probabilities))

    def pose_model(self, lead: Placement, side: Side | None) -> "PoseModel":
        """Return a model in which the measured opening angle drives a fixed posture."""
        from kinetar.tasks.tapping.pose import TappingPose

        return TappingPose(self.tap, lead, side or Side.RIGHT)

    def landmark_pose(self, side: Side | None) -> "HandPose":
        """Return a model in which the landmarks drive all five digits and the wrist."""
        from kinetar.tasks.tapping.camera.pose import HandPose

        return HandPose(self.tap.posture, side)

    def animate(
        self, recording: Recording, side: Side | None = None, start_s: float = 0.0
    ) -> Animation:
        """Pose the whole of `recording`, from its inertial sensors or from its landmarks."""
        from kinetar.tasks.preparation import validate
        from kinetar.tasks.tapping.camera.pose import replay

        recording = self.on_side(recording, side)
        if self.lead_placement(recording.sensors) is not Placement.CAMERA:
            return super().animate(recording, side, start_s)
        validate(recording, self)
        return replay(recording.sensors[Placement.CAMERA], self.tap.posture, side)

    def demonstration(self, side: Side) -> "Movement":
        """Return taps of a healthy size and pace."""
        from kinetar.tasks.tapping.simulation import Tapping

        return Tapping(task=self.name, side=side)

    def impaired_movement(
        self, side: Side, severity: float, halts: int, random: Random
    ) -> "Movement":
        """Return taps that get smaller, slower and less regular with severity."""
        from kinetar.tasks.tapping.simulation import Tapping

        return Tapping(
            task=self.name,
            side=side,
            size=1.15 - severity,
            pace=1.1 - 0.6 * severity,
            irregularity=0.18 * severity,
            halts=halts,
        )


_THRESHOLDS = RepetitionThresholds.read_built_in(__file__)
_UNCALIBRATED = Evidence(
    remarks="The measures were checked on simulated movements only. The thresholds come from "
    "judgement, and the score may run low, as finger tapping's did before its calibration."
)
_OPEN_AND_CLOSE = butt("cycles", "outward_deg_s", "inward_deg_s")

TASKS = (
    TappingTask(
        name="finger-tapping",
        item="3.4",
        title="Finger tapping",
        instructions=(
            "Open thumb and index finger wide and snap them together, quickly, ten times or more. "
            "Film the hand, or wear a sensor on the index finger's tip and any second on the thumb."
        ),
        placements=(Placement.INDEX, Placement.CAMERA),
        optional_placements=(Placement.THUMB,),
        measures=(*REPETITION, INVOLUNTARY, *THUMB, *_OPEN_AND_CLOSE),
        tap=Tap(posture="pinch", min_stroke_deg=2.5, max_stroke_deg=150, max_sway_deg_s=24),
        thresholds=_THRESHOLDS["finger-tapping"],
        # tests/validation/test_rated_hands.py fits the scale and computes the figures. The even
        # odds lie so that the most probable rating changes about where the score does. The
        # exception is a rating of 4, which is less likely because no rated hand had it.
        rating_model=OrderedLogit(even_odds_at=(0.3, 1.5, 2.5, 4.0), scale=0.6),
        evidence=Evidence(
            rated=RatedComparison(
                data="40 hands of 14 patients, with a stand-in gyroscope made from video",
                kappa_linear=0.37,
                interval=(0.09, 0.58),
                held_out="each person",
                experts_kappa_linear=0.48,
            ),
            remarks="The form of the rules was also chosen with these hands in view, so expect "
            "less on others. No real sensor has been compared with ratings.",
        ),
        phone=None,
        # The landmarks are the tips of the thumb and the index finger.
        camera=CameraUse(cycles=10, longest_s=30, closing_landmarks=(4, 8), wording=FINGER_TAPPING),
    ),
    TappingTask(
        name="hand-movements",
        item="3.5",
        title="Opening the fist",
        instructions=(
            "Hold up a fist, spring it wide open and clench it again, quickly, ten times or more. "
            "Film the hand, or wear a sensor on the index finger's tip."
        ),
        placements=(Placement.INDEX, Placement.CAMERA),
        optional_placements=(),
        measures=(*REPETITION, INVOLUNTARY, *_OPEN_AND_CLOSE),
        tap=Tap(posture="fist", min_stroke_deg=4, max_stroke_deg=320, max_sway_deg_s=30),
        thresholds=_THRESHOLDS["hand-movements"],
        evidence=_UNCALIBRATED,
        phone=None,
        # The landmarks are the wrist and the tip of the middle finger.
        camera=CameraUse(cycles=10, longest_s=30, closing_landmarks=(0, 12), wording=HAND_OPENING),
    ),
    TappingTask(
        name="toe-tapping",
        item="3.7",
        title="Toe tapping",
        instructions=(
            "Wear the sensor on top of the foot, and sit with the foot flat. Leave the heel down, "
            "and beat the floor with the front of the foot, high and quickly, ten times or more."
        ),
        placements=(Placement.FOOT,),
        optional_placements=(),
        measures=(*REPETITION, INVOLUNTARY, *butt("cycles", "amplitude_deg")),
        tap=Tap(
            posture="toe",
            min_stroke_deg=1,
            max_stroke_deg=70,
            max_sway_deg_s=10,
            rests_in_contact=True,
        ),
        thresholds=_THRESHOLDS["toe-tapping"],
        evidence=_UNCALIBRATED,
        phone=None,
        worn=PhoneUse(placement=Placement.FOOT, cycles=None, longest_s=10, wording=TOE_TAPPING),
    ),
    TappingTask(
        name="leg-agility",
        item="3.8",
        title="Stomping",
        instructions=(
            "Wear or hold the sensor on the thigh, and sit with both feet flat. Lift the knee and "
            "bring the foot down, high and quickly, ten times or more."
        ),
        placements=(Placement.THIGH,),
        optional_placements=(),
        measures=(
            *REPETITION,
            INVOLUNTARY,
            *butt("mean_power_m2_s3", "fundamental_hz", "peak_power_m2_s3"),
        ),
        tap=Tap(
            posture="stomp",
            min_stroke_deg=0.8,
            max_stroke_deg=60,
            max_sway_deg_s=8,
            rests_in_contact=True,
            changes_height=True,
        ),
        thresholds=_THRESHOLDS["leg-agility"],
        evidence=_UNCALIBRATED,
        phone=PhoneUse(placement=Placement.THIGH, cycles=None, longest_s=10, wording=STOMPING),
        worn=PhoneUse(placement=Placement.THIGH, cycles=None, longest_s=10, wording=WORN_STOMPING),
    ),
)
